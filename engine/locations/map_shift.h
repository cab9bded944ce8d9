#pragma once

#include <span>

#include "storage/log/sweeps.h"

namespace lastseen {

// What the quality of a location's sweeps says about its map. Nothing here reads the database.

/// An offset that sweep after sweep has needed.
struct LastingOffset {
  int sweeps = 0;               ///< The newest so many have it.
  Vec3 actual = Vec3::Zero();   ///< The middle of what they saw, in the location's frame.
  Vec3 claimed = Vec3::Zero();  ///< Where their poses put that, in the same frame.
  double turn_degrees = 0;      ///< How far their poses turn it, anticlockwise from above.
};

/// Whether a sweep is off by enough to prolong an offset, which is less than it takes to begin one.
bool may_be_offset(const SweepRecord& sweep);
/// Of a location's used sweeps, newest first. Three in a row must be clearly off, and all since by about the same.
std::optional<LastingOffset> lasting_offset(std::span<const SweepRecord> sweeps);

/// A move as `lastseen maps move` takes it: about the map's origin, and rounded.
struct TurnAndShift {
  double turn_degrees = 0;
  Vec3 shift = Vec3::Zero();

  Pose new_from_old() const;
};

/// The move that takes an offset away.
TurnAndShift cure_for(const LastingOffset& offset, const Pose& local_from_map);

/// Whether a sweep overlaps next to nothing of what its location knew.
bool is_disjoint(const SweepRecord& sweep);
/// Whether a sweep overlaps what its location knew before a disjoint one. Its own `overlap` cannot tell, since the
/// location has remembered the disjoint one too. `known` is what the earlier sweeps covered.
bool rejoins(const SweepRecord& sweep, const Polygon& disjoint, std::span<const Polygon> known);

}  // namespace lastseen
