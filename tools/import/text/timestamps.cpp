#include "tools/import/text/timestamps.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

std::optional<Time> time_from_epoch(std::string_view text) {
  const double count = parse_number(text).value_or(-1);
  if (!(count >= 0 && count < 1e20)) return std::nullopt;
  // Each unit has its own thousandfold range for the years from 1973 to 5138.
  if (const auto nanoseconds = parse_integer(text); nanoseconds && count >= 1e17)
    return time_from_micros(*nanoseconds / 1000);
  return time_from_micros(std::llround(count * (count < 1e11 ? 1e6 : count < 1e14 ? 1e3 : count < 1e17 ? 1 : 1e-3)));
}

bool is_relative(Time time) { return micros_of(time) < std::int64_t{100'000'000} * 1'000'000; }

Time read_timestamp(std::string_view given, const std::string& utc_offset, std::string_view where) {
  std::string text(given);
  std::ranges::replace(text, ',', '.');
  // As a count, 20240131080000 would lie in the 27th century, and 202401310800 in 1976.
  if ((text.size() == 12 || text.size() == 14) && text.starts_with("20") && parse_integer(text)) {
    for (const auto& [at, mark] : {std::pair(4U, "-"), {7U, "-"}, {10U, " "}, {13U, ":"}, {16U, ":"}}) {
      if (at < text.size()) text.insert(at, mark);
    }
  }
  if (const auto time = time_from_epoch(text)) {
    if (text.find_first_of("eE") < 10)
      fail(Fault::kInvalid, "{} is {}, which has lost its last digits, as in a spreadsheet; save that column as text",
           where, quote(given));
    return *time;
  }
  if (text.size() > 12 && text[12] == ':') text.insert(11, "0");
  if (text.size() < 16 || text.find_first_not_of("0123456789") != 4) {
    fail(
        Fault::kInvalid,
        "{} is {}; expected a date with the year first and a time, such as 2024-01-31T08:00:00Z, or seconds since 1970",
        where, quote(given));
  }
  std::replace_if(
      text.begin(), text.begin() + 10, [](char c) { return c == '/' || c == '.'; }, '-');
  if (text.size() == 16 || text[16] != ':') text.insert(16, ":00");
  const std::size_t end = std::min(text.find_first_not_of("0123456789:.", 16), text.size());
  std::string zone(trimmed(std::string_view(text).substr(end)));
  if (zone.starts_with("UTC") || zone.starts_with("GMT")) zone = zone.size() == 3 ? "Z" : zone.substr(3);
  if (zone.empty()) zone = utc_offset;
  if (zone.empty())
    fail(Fault::kInvalid, "{} is {}, which has no time zone; give one, as in --utc-offset +01:00", where, quote(given));
  try {
    return parse_time(text.substr(0, end) + zone + (zone.size() == 3 ? ":00" : ""));
  } catch (const Error&) {
    fail(Fault::kInvalid, "{} is {}; expected a time such as 2024-01-31T08:00:00Z", where, quote(given));
  }
}

}  // namespace lastseen
