#pragma once

#include <optional>
#include <string>

#include "core/time.h"

namespace lastseen {

/// Seconds, milliseconds, microseconds or nanoseconds since 1970, known by their size. Nothing if it is no number.
std::optional<Time> time_from_epoch(std::string_view text);

/// Whether a time is so early that it must count from a start or a boot, and not from 1970.
bool is_relative(Time time);

/// A time as logs and spreadsheets write it: a count as above, or a date with the year first. `utc_offset`, such as
/// "+01:00", is for a date that has none. `where` is for errors.
Time read_timestamp(std::string_view text, const std::string& utc_offset, std::string_view where);

}  // namespace lastseen
