#pragma once

#include "engine/locations/location_table.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// What the tracker is given for one sweep, in order: the backward detections that it revealed in sweeps too old to
/// replay, what it saw of its own location, and what it saw of others through doorways. `belief` is that before the
/// sweep. Whatever was revealed after `as_of` is left out.
std::vector<Observation> observations_for(Database& database, const SweepRecord& sweep, const LocationTable& locations,
                                          const Belief& belief, Time as_of = Time::max());

/// The same for a correction: one for each part of a merged location that it concerns, in the frame of that part,
/// and one for each object that is forgotten in bulk.
std::vector<Correction> corrections_for(Database& database, Correction stated, const LocationTable& locations,
                                        const Belief& belief);

}  // namespace lastseen
