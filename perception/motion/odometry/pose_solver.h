#pragma once

#include "perception/motion/odometry/tracks.h"

namespace lastseen::vo {

/// A point of a rigid body, and where a frame shows it.
struct PointMatch {
  Vec3 point = Vec3::Zero();
  Sighting sighting;
  double tolerance_px = kInlierPx;
  std::optional<Vec3> towards_eye;  ///< For a match of descriptors: from where the point has that look.
};

struct PosePrior {
  Pose camera_from_body = Pose::Identity();
  /// The error in pixels that a radian of turning away from the prior costs. A small or far thing hardly shows how it
  /// turns, so it needs some; then one match makes a hypothesis, instead of three.
  double stiffness = 0;
  /// Most matches may be wrong, and the likeliest come first. Then draws begin among those (PROSAC), and each promising
  /// pose is refined before it is judged (LO-RANSAC).
  bool ranked = false;
};

struct SolvedPose {
  Pose camera_from_body = Pose::Identity();
  std::vector<int> inliers;  ///< Indices of matches, ascending.
};

/// PnP RANSAC on the stereo reprojection error, then Gauss-Newton on the inliers. The caller judges whether they
/// suffice.
SolvedPose solve_pose(const Rig& rig, const std::vector<PointMatch>& matches, const PosePrior& prior);

}  // namespace lastseen::vo
