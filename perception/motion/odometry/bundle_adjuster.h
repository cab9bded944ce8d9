#pragma once

#include "perception/motion/odometry/tracks.h"

namespace lastseen::vo {

/// A track and a first guess of its point on the body.
struct Landmark {
  const Track* track = nullptr;
  Vec3 point = Vec3::Zero();
};

struct BundleWindow {
  FrameRange frames;
  int first_free = 0;    ///< Views before this frame stay, and hold the rest in place.
  double stiffness = 0;  ///< Against turning, as in PosePrior.
};

/// Refines the latest views of a rigid body together with a bounded, even sample of its landmarks.
void adjust_bundle(const Rig& rig, const std::vector<Landmark>& landmarks, const BundleWindow& window, Views& views);

}  // namespace lastseen::vo
