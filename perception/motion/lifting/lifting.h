#pragma once

#include <vector>

#include "core/clip.h"
#include "perception/motion/keypoint.h"
#include "perception/motion/options.h"

namespace lastseen {

struct Lifted {
  std::vector<Trajectory> trajectories;  ///< In the order of their first frames.
  std::vector<Warning> warnings;
};

/// Trajectories of boxes on the map from the rectangles of a clip, after Li, Qin and Shen, "Stereo Vision-based
/// Semantic 3D Object and Ego-motion Tracking for Autonomous Driving" (2018). Rectangles of frames without a pose are
/// skipped. `features` may be empty, or without depth. An object whose range nothing fixes is left out, with a warning.
Lifted lift_rectangles(const Clip& clip, const CameraPath& path, const RectangleFeatures& features,
                       const MotionOptions& options);

}  // namespace lastseen
