#pragma once

#include <string>

#include "core/time.h"

namespace lastseen {

/// A zone of the system's time zone database.
class TimeZone {
 public:
  /// Throws if there is none of that name.
  explicit TimeZone(std::string name = "UTC");

  /// What the clocks there show at a time, as if they were in UTC.
  Time wall_clock(Time time) const;
  /// From 0, which begins at Monday's midnight there, to 167.
  int hour_of_week(Time time) const;

 private:
  std::string name_;
};

}  // namespace lastseen
