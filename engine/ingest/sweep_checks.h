#pragma once

#include "change_detection/detector.h"
#include "engine/locations/location_table.h"
#include "engine/options.h"
#include "storage/derived/events.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// This many held sweeps in a row are no slip.
constexpr int kStuckAfter = 3;

/// Whether a sweep of images is to be believed.
struct CheckResult {
  bool held = false;
  bool baseline = false;  ///< Its location's memory starts anew from it.
  std::vector<Warning> warnings;
  std::optional<Event> event;
};

/// `input` has the sweep's poses as they were sent. Sets the sweep's counts of the held sweeps that lead up to it.
CheckResult check_sweep(Database& database, SweepRecord& sweep, const SweepInput& input, const Location& location,
                        const LocationMemory& memory, RangeCache& cache, const EngineOptions& options);

}  // namespace lastseen
