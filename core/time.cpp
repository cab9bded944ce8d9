#include "core/time.h"

#include <cctype>
#include <optional>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

namespace chrono = std::chrono;

/// Consumes a time's text from the left; after any mismatch `ok` stays false.
struct TimeScanner {
  std::string_view rest;
  bool ok = true;

  bool at_digit() const { return !rest.empty() && std::isdigit(static_cast<unsigned char>(rest.front())) != 0; }

  int digits(int count) {
    int value = 0;
    for (int i = 0; i < count && ok; ++i) {
      ok = at_digit();
      if (ok) {
        value = value * 10 + (rest.front() - '0');
        rest.remove_prefix(1);
      }
    }
    return value;
  }

  bool accept(std::string_view any_of) {
    const bool found = !rest.empty() && any_of.find(rest.front()) != std::string_view::npos;
    rest.remove_prefix(found ? 1 : 0);
    return found;
  }

  int after(std::string_view separators, int count) {
    ok = ok && accept(separators);
    return digits(count);
  }

  chrono::microseconds fraction() {
    int micros = 0;
    if (accept(".")) {
      ok = ok && at_digit();
      for (int scale = 100'000; ok && at_digit(); scale /= 10) micros += digits(1) * scale;
    }
    return chrono::microseconds(micros);
  }

  std::optional<chrono::minutes> offset() {
    if (rest.empty()) return std::nullopt;
    if (accept("Zz")) return chrono::minutes(0);
    const int sign = rest.front() == '-' ? -1 : 1;
    const int hours = after("+-", 2);
    accept(":");
    const int minutes = digits(2);
    ok = ok && hours < 24 && minutes < 60;
    return chrono::minutes(sign * (hours * 60 + minutes));
  }
};

}  // namespace

Time parse_time(std::string_view text, std::string_view field) {
  TimeScanner scanner{text};
  const chrono::year year(scanner.digits(4));
  const chrono::month month(scanner.after("-", 2));
  const chrono::year_month_day date(year, month, chrono::day(scanner.after("-", 2)));
  const int hour = scanner.after("Tt ", 2);
  const int minute = scanner.after(":", 2);
  const int second = scanner.after(":", 2);
  const auto fraction = scanner.fraction();
  const auto offset = scanner.offset();
  if (!scanner.ok || !scanner.rest.empty() || !date.ok() || hour > 23 || minute > 59 || second > 60) {
    fail(Fault::kInvalid, "{} is {}; expected an RFC 3339 time such as 2024-01-01T08:00:00Z", field, quote(text));
  }
  if (!offset) {
    fail(Fault::kInvalid, "{} is {}, which is ambiguous; add an offset such as Z or +01:00", field, quote(text));
  }
  const Time time = chrono::sys_days(date) + chrono::seconds((hour * 60 + minute) * 60 + second) + fraction - *offset;
  // Replies are in UTC, and RFC 3339 has four digits for the year.
  if (time < chrono::sys_days(chrono::year(0) / 1 / 1) || time >= chrono::sys_days(chrono::year(10'000) / 1 / 1))
    fail(Fault::kInvalid, "{} is {}, which in UTC is outside the years 0000 to 9999", field, quote(text));
  return time;
}

std::string format_time(Time time) {
  const auto midnight = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date(midnight);
  const chrono::hh_mm_ss clock(time - midnight);
  const auto micros = clock.subseconds().count();
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count(),
                     micros == 0 ? "" : fmt::format(".{:06}", micros));
}

}  // namespace lastseen
