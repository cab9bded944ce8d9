#pragma once

#include "perception/motion/odometry/world.h"

namespace lastseen::vo {

/// A mover in one frame, on the map.
struct MoverSample {
  std::vector<Vec3> points;
  Vec3 velocity = Vec3::Zero();
  Vec3 eye = Vec3::Zero();  ///< Where the camera was.

  Vec3 centroid() const;
};

/// By frame; never empty.
using MoverSamples = std::map<int, MoverSample>;

/// A smooth course with a box around the points, in every frame from the first sample to the last.
std::vector<ObjectState> mover_course(const Setup& setup, const MoverSamples& samples);

}  // namespace lastseen::vo
