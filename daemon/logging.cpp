#include "daemon/logging.h"

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "core/time.h"
#include "engine/common/logging.h"

namespace lastseen {

namespace {

class JsonFormatter : public spdlog::formatter {
 public:
  void format(const spdlog::details::log_msg& message, spdlog::memory_buf_t& out) override {
    const auto level = spdlog::level::to_string_view(message.level);
    Json line = fields_being_logged() != nullptr ? *fields_being_logged() : Json::object();
    line.update({{"time", format_time(std::chrono::floor<std::chrono::milliseconds>(message.time))},
                 {"level", std::string(level.begin(), level.end())},
                 {"message", std::string(message.payload.begin(), message.payload.end())}});
    out.append(dump_json(line) + "\n");
  }

  std::unique_ptr<spdlog::formatter> clone() const override { return std::make_unique<JsonFormatter>(); }
};

}  // namespace

void start_logging(const Settings& settings) {
  spdlog::set_default_logger(spdlog::stderr_logger_mt("lastseend"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l: %v", spdlog::pattern_time_type::utc);
  if (settings.log_format == "json") spdlog::set_formatter(std::make_unique<JsonFormatter>());
  spdlog::set_level(spdlog::level::from_str(settings.log_level));
}

}  // namespace lastseen
