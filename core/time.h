#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <string_view>

namespace lastseen {

using Time = std::chrono::sys_time<std::chrono::microseconds>;

/// Reads RFC 3339 with any offset. `field` names the value in the error for anything else.
Time parse_time(std::string_view text, std::string_view field = "time");

/// RFC 3339 in UTC, with a fraction only when there is one.
std::string format_time(Time time);

inline Time now() { return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now()); }
inline Time time_from_micros(std::int64_t micros) { return Time(std::chrono::microseconds(micros)); }
inline std::int64_t micros_of(Time time) { return time.time_since_epoch().count(); }
inline double hours_between(Time from, Time to) { return static_cast<double>((to - from).count()) / 3.6e9; }
inline Time add_hours(Time time, double hours) {
  return time + std::chrono::microseconds(static_cast<std::int64_t>(hours * 3.6e9));
}

}  // namespace lastseen
