#include "engine/common/logging.h"

#include <spdlog/spdlog.h>

namespace lastseen {

namespace {

thread_local const Json* current_fields = nullptr;

}  // namespace

void log_with(spdlog::level::level_enum level, const Json& fields, const std::string& message) {
  current_fields = &fields;
  spdlog::log(level, "{}", message);
  current_fields = nullptr;
}

const Json* fields_being_logged() { return current_fields; }

}  // namespace lastseen
