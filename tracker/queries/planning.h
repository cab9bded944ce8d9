#pragma once

#include <string>
#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// Somewhere that a robot can be.
struct Waypoint {
  std::string map;
  Vec2 position = Vec2::Zero();
};

/// Travel is taken to be in straight lines, since the daemon knows no corridors.
struct TravelCosts {
  double metres_per_second = 0.5;
  double search_s = 60;  ///< In each location.
  double change_map_s = 300;

  double seconds(const Waypoint& from, const Waypoint& to) const;
};

struct SearchSpot {
  Waypoint waypoint;
  double probability = 0;
};

/// Whether the spots' chances are of one object, and so exclude each other, or are each of holding any of several.
enum class Sought { kOne, kAny };

/// The order of visits with the least expected time until the object is found, as indices into `spots`. It is
/// exact for the twelve likeliest; the rest follow, each time the one with the most probability for its cost.
std::vector<int> search_order(const Waypoint& start, const std::vector<SearchSpot>& spots, const TravelCosts& costs,
                              Sought sought = Sought::kOne);

/// What one look tells about whether an object is in a room, in bits: the mutual information of the two.
double bits_from_a_look(double probability, double detection_rate);

}  // namespace lastseen
