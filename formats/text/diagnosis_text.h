#pragma once

#include <string_view>

#include "core/diagnosis.h"
#include "core/sweep.h"

namespace lastseen {

/// The warning for a diagnosis, which names the importers' flag or the command that mends it. Nothing for a sound
/// sweep. `map_and_time` goes into the advice to record a move of the map.
std::optional<Warning> warning_of(const Diagnosis& diagnosis, double max_range_m,
                                  std::string_view map_and_time = "MAP --since=TIME");

}  // namespace lastseen
