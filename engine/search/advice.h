#pragma once

#include "core/image.h"
#include "engine/search/census.h"
#include "tracker/queries/planning.h"

namespace lastseen {

// What to do about beliefs. Locations are heads, and positions are on their maps.

/// The middle of a location; nothing if it has neither an outline nor a sweep.
std::optional<Waypoint> middle_of(const Queries& queries, LocationId location);

struct SearchStop {
  LocationId location = 0;
  Waypoint waypoint;  ///< The likeliest place in it.
  double probability = 0;
  double found_by_then = 0;
  double seconds = 0;  ///< From the start to the end of the search there.
};

/// The order of locations that finds an object soonest.
std::vector<SearchStop> search_plan(const Queries& queries, const Answer& answer, const Waypoint& start,
                                    const TravelCosts& costs);
/// Likewise for any one of some things.
std::vector<SearchStop> search_plan(const Queries& queries, const Census& census, const Waypoint& start,
                                    const TravelCosts& costs);

struct NearThing {
  const Object* object = nullptr;
  Hypothesis spot;               ///< Its `probability` is that of finding such a thing there.
  std::optional<double> metres;  ///< In a straight line; nothing if it is on another map.
};

/// The things that have a likely spot, nearest first. Those that are less likely there than not come last.
std::vector<NearThing> nearest_things(const Queries& queries, const Census& census, const Waypoint& start);

/// For each location, the bits that a sweep of it would tell about which objects are there; most first.
std::vector<std::pair<LocationId, double>> patrol_hints(const Queries& queries, Time at, double detection_rate);

/// The chance that an object is in each cell of a floor. Row 0 has the least y.
struct FloorGrid {
  Vec2 origin = Vec2::Zero();  ///< The corner of the first cell.
  double cell_m = 0;
  Image<double> cells;
  Image<std::uint8_t> floor;  ///< 1 where a location is.
};

/// Cells are larger than `cell_m` if there would be too many.
FloorGrid floor_grid(const Queries& queries, const Answer& answer, const std::string& map, double cell_m);

}  // namespace lastseen
