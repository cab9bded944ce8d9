#pragma once

#include "engine/locations/location_table.h"
#include "tracker/queries/smoother.h"

namespace lastseen {

/// The sightings and the fruitless sweeps on either side of a time. Nothing if no sweep up to `as_of` has anything to
/// add to what was known then, and so the question is for a forecast.
std::optional<Gap> gap_around(Database& database, const LocationTable& locations, const Belief& belief,
                              const Object& object, Time at, Time as_of);

}  // namespace lastseen
