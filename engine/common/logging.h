#pragma once

#include <spdlog/common.h>

#include "formats/text/json.h"

namespace lastseen {

/// Logs a message with facts that a log in JSON gives as fields of their own.
void log_with(spdlog::level::level_enum level, const Json& fields, const std::string& message);

/// For a formatter: those of the message that this thread is logging, or null.
const Json* fields_being_logged();

}  // namespace lastseen
