#include "core/time_zone.h"

#include <cctz/time_zone.h>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

// cctz reads each zone once, and keeps it.
cctz::time_zone zone_named(const std::string& name) {
  cctz::time_zone zone;
  if (!cctz::load_time_zone(name, &zone))
    fail(Fault::kInvalid, "there is no time zone {}; give one such as Europe/London, which needs the package tzdata",
         quote(name));
  return zone;
}

}  // namespace

TimeZone::TimeZone(std::string name) : name_(std::move(name)) { zone_named(name_); }

Time TimeZone::wall_clock(Time time) const {
  return time + std::chrono::seconds(zone_named(name_).lookup(std::chrono::floor<std::chrono::seconds>(time)).offset);
}

int TimeZone::hour_of_week(Time time) const {
  const Time shown = wall_clock(time);
  const auto day = std::chrono::floor<std::chrono::days>(shown);
  return 24 * static_cast<int>(std::chrono::weekday(day).iso_encoding() - 1) +
         static_cast<int>(hours_between(day, shown));
}

}  // namespace lastseen
