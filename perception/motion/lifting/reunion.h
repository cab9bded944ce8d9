#pragma once

#include <vector>

#include "perception/motion/lifting/rectangle_view.h"

namespace lastseen {

struct PlacedTrack {
  const RectangleTrack* track = nullptr;
  Trajectory trajectory;
};

/// Makes one of the tracks that rest in the same place at the same time, unless a frame shows them side by side. They
/// must be in the order of their first frames, and stay so.
std::vector<Trajectory> merge_doubles(std::vector<PlacedTrack> placed, const CameraPath& path);

/// Joins each trajectory that ends at rest to a later one of a like label that begins at rest in the same place, so
/// that a thing outlasts the camera's looking away. They must be in the order of their first frames.
std::vector<Trajectory> reunite(std::vector<Trajectory> trajectories, const CameraPath& path);

}  // namespace lastseen
