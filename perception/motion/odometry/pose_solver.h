#pragma once

#include "perception/motion/odometry/tracks.h"

namespace lastseen::vo {

/// A point of a rigid body, and where a frame shows it.
struct PointMatch {
  Vec3 point = Vec3::Zero();
  Sighting sighting;
  double tolerance_px = kInlierPx;
};

struct PosePrior {
  Pose camera_from_body = Pose::Identity();
  /// The error in pixels that a radian of turning away from the prior costs. A small or far thing hardly shows how it
  /// turns, so it needs some; then one match makes a hypothesis, instead of three.
  double stiffness = 0;
};

struct SolvedPose {
  Pose camera_from_body = Pose::Identity();
  std::vector<int> inliers;  ///< Indices of matches, ascending.
};

/// RANSAC on the stereo reprojection error, then Gauss-Newton on the inliers. The caller judges whether they suffice.
SolvedPose solve_pose(const Rig& rig, const std::vector<PointMatch>& matches, const PosePrior& prior);

}  // namespace lastseen::vo
