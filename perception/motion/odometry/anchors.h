#pragma once

#include "perception/motion/odometry/world.h"

namespace lastseen::vo {

/// Fills the empty places of a path from an unbroken run of views, if a given pose lies among them. Between two given
/// poses the drift is spread evenly over time.
void anchor_run(const Setup& setup, const Views& run, const CameraPath& given, CameraPath& path);

/// A warning with the likely cause, if the given poses plainly move otherwise than the images do.
std::optional<Warning> check_given_poses(const Setup& setup, const std::vector<Views>& runs, const CameraPath& given,
                                         bool from_pair);

}  // namespace lastseen::vo
