#pragma once

#include "core/random.h"
#include "tools/bench/rooms/recordings.h"

namespace lastseen {

struct PlantedThing {
  const ScannedThing* scan = nullptr;
  Vec3 spot = Vec3::Zero();
  float yaw = 0;
};

/// Draws scans into real frames, with ragged edges, noise and each frame's own light, and adds them to the truth.
void plant(const std::vector<PlantedThing>& things, StagedSweep& sweep, Random& random);

}  // namespace lastseen
