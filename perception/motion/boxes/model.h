#pragma once

#include <optional>
#include <vector>

#include "core/clip.h"

namespace lastseen {

/// One box of a clip.
struct BoxIndex {
  int frame = 0;
  int index = 0;
};

/// The boxes that are taken for one object, in order of frames and at most one from each.
struct BoxTrack {
  std::vector<BoxIndex> boxes;
  bool vanished = false;
};

/// A Gaussian over position and velocity.
struct Kinematics {
  using Vector = Eigen::Matrix<double, 6, 1>;
  using Matrix = Eigen::Matrix<double, 6, 6>;

  Vector mean = Vector::Zero();
  Matrix covariance = Matrix::Zero();

  Vec3 position() const { return mean.head<3>(); }
  Vec3 velocity() const { return mean.tail<3>(); }
  Eigen::Matrix3d position_covariance() const { return covariance.topLeftCorner<3, 3>(); }
  void update(const Vec3& measured, const Eigen::Matrix3d& noise);
};

/// How a thing goes on for a while: at rest, its position wanders by `noise` in m²/s, as poses drift; otherwise it
/// keeps its velocity, which wanders by `noise` in m²/s³.
struct Dynamics {
  bool rests = false;
  double noise = 0;

  Kinematics::Matrix transition(double seconds) const;
  Kinematics advance(const Kinematics& state, double seconds) const;
};

/// The scales of a scene.
struct Pace {
  double top_speed = 0;     ///< The deviation of a new track's velocity.
  double least_speed = 0;   ///< Anything slower rests.
  double acceleration = 0;  ///< See Dynamics.
  double drift = 0;
  double volume = 0;  ///< Over which new objects and false boxes spread.
};

/// A clip's boxes, and what is assumed of the detector that found them.
struct BoxScene {
  BoxScene(const Clip& of_clip, const CameraPath& of_path);

  const FoundBox& at(const BoxIndex& box) const { return clip.frames[box.frame].boxes[box.index]; }
  double seconds(int frame) const { return clip.frames[frame].seconds; }
  int frame_count() const { return static_cast<int>(clip.frames.size()); }
  /// The covariance of a box's position, for an object at `position`.
  Eigen::Matrix3d noise(int frame, const Vec3& position) const;
  /// Where a track begins.
  Kinematics first_state(const BoxIndex& box) const;
  /// The logarithm of how much likelier a box is as the next of a track than as a false one, by its position, whose
  /// density is given, and its score.
  double log_odds(const BoxIndex& box, double log_density) const;

  const Clip& clip;
  const CameraPath& path;
  Pace pace;
  double across_m = 0;   ///< The deviation in every direction.
  double along = 0.03;   ///< On top of that along the line of sight, as a share of range.
  bool directed = true;  ///< Otherwise that much is added in every direction.
};

/// The degrees of freedom of Student's t for positions, since detectors have outliers.
constexpr double kBoxFreedom = 8;

/// The logarithm of that distribution's density.
double log_box_density(const Vec3& offset, const Eigen::Matrix3d& covariance);

/// The logarithm of the odds against two boxes' being one object, by their sizes and labels: 0 or less.
double log_likeness(const FoundBox& a, const FoundBox& b);

/// The label, mean size and mean score of a track's boxes.
FoundBox typical_box(const BoxScene& scene, const std::vector<BoxIndex>& boxes);

/// Sets the scene's noise from the jitter of tracks, if they are enough to show it.
void learn_noise(BoxScene& scene, const std::vector<BoxTrack>& tracks);

}  // namespace lastseen
