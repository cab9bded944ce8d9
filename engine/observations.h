#pragma once

#include "storage/sweeps.h"
#include "tracker/tracker.h"

namespace lastseen {

/// What the tracker is given for one sweep: its observation with the names that bear on it, preceded by one for the
/// backward detections that it revealed in sweeps too old to replay. Whatever was revealed after `as_of` is left out.
std::vector<Observation> observations_for(Database& database, const SweepRecord& sweep, Time as_of = Time::max());

}  // namespace lastseen
