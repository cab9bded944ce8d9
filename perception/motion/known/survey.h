#pragma once

#include <optional>
#include <vector>

#include "perception/motion/known/twist.h"

namespace lastseen::known {

/// How far an odometry may be off: by a little in each frame, and by a share of the motion.
struct OdometryNoise {
  double metres = 0;
  double radians = 0;
  double share = 0;

  UncertainPose of(const Pose& motion, int frames = 1) const;
};

struct OdometryStep {
  Pose previous_from_camera = Pose::Identity();
  OdometryNoise noise;
};

/// One frame's measurement of one object.
struct PoseMeasurement {
  static constexpr int kMoving = -1;

  int frame = 0;
  UncertainPose camera_from_body;
  int landmark = kMoving;  ///< Each rest of an object is a landmark of its own.
  bool compatible = true;  ///< With the map, by the gate.
  double health = 0;
};

struct PoseNode {
  double seconds = 0;
  std::optional<OdometryStep> step;
  Pose map_from_camera = Pose::Identity();
  bool placed = false;  ///< Otherwise the pose is only the last that was known.
};

/// What a pass over a clip has measured: the input of the factor graph.
struct Survey {
  std::vector<PoseNode> nodes;                             ///< For each frame.
  std::vector<std::vector<PoseMeasurement>> measurements;  ///< For each object, in order.
  int landmarks = 0;

  /// Into a frame from the one before: by odometry, or else what a hand-held camera might do.
  UncertainPose motion_into(int frame) const;
};

/// An object at rest agrees with its own measurements of this long ago.
inline constexpr double kStillS = 0.8;

/// The latest frame of the last `kStillS` since which an object has plainly moved, if it has. Its newest measurement is
/// compared with the odometry and with the other objects at rest, which may vouch for it.
std::optional<int> moved_since(const Survey& survey, int object);

}  // namespace lastseen::known
