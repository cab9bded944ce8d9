#pragma once

#include "change_detection/memory/stay.h"
#include "change_detection/scoring/flicker.h"

namespace lastseen {

/// What a detector model has looked at, as sorted voxels.
struct Surveyed {
  std::vector<std::uint64_t> cells;
  std::vector<std::uint64_t> floor;
  int runs = 0;
};

/// All that change detection keeps about a location between sweeps. It grows with the location, and not with time.
struct LocationMemory {
  int sweeps = 0;
  Vec3 origin = Vec3::Zero();  ///< Of its local frame, whose axes are the map's.
  std::vector<KeyFrame> frames;
  std::vector<Surfel> surfels;
  /// The open stays, and those that ended but are still to be seen in `frames`.
  std::vector<Stay> stays;
  FlickerMap flicker;
  Surveyed surveyed;
};

}  // namespace lastseen
