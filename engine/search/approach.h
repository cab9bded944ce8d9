#pragma once

#include "core/cuboid.h"
#include "engine/queries/queries.h"

namespace lastseen {

// What a robot needs in order to get at a thing. All is on the location's newest map.

struct Extent {
  Cuboid box;
  bool oriented = false;  ///< If not, nobody said how it is turned, and the box lies along the map's axes.
};

/// Around what was seen of an object at its latest sighting. Nothing if its size is not known.
std::optional<Extent> extent_of(const Queries& queries, const Object& object);

struct Approach {
  Hypothesis spot;
  std::optional<Extent> extent;  ///< Only if that spot is where it was last seen.
  std::optional<Vec2> stand;     ///< Nothing if there is no free floor near it.
  double yaw = 0;                ///< That faces it from there.
  /// What says that the floor is free, beside known objects: "outline", "floor_plan" and "depth".
  std::vector<std::string> checked;
};

/// To the likeliest spot of an answer about an object, for a round robot. Nothing if it has no spot.
std::optional<Approach> approach_to(const Queries& queries, const Object& object, const Answer& answer,
                                    double radius_m);

}  // namespace lastseen
