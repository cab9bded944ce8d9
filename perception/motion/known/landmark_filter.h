#pragma once

#include <vector>

#include "perception/motion/known/twist.h"

namespace lastseen::known {

/// The factor graph with all but the latest camera marginalised out, which is a Kalman filter. It gives what gating and
/// feedback need while the clip runs, at a cost that does not grow with it.
class LandmarkFilter {
 public:
  explicit LandmarkFilter(int objects);

  const Pose& map_from_camera() const { return camera_; }
  /// camera_from_body, by the map.
  UncertainPose expected(int object) const;

  void advance(const UncertainPose& previous_from_camera);
  /// For a camera that is known so badly that a linear update would not reach its place.
  void relocate(const Pose& map_from_camera) { camera_ = rigid(map_from_camera); }
  void update(int object, const UncertainPose& camera_from_body);
  /// These forget where the object was.
  void place_seen(int object, const UncertainPose& camera_from_body);
  void place_on_map(int object, const UncertainPose& map_from_body);

 private:
  /// The covariance of the whole state with the error of `expected`.
  Eigen::MatrixXd covariance_with(int object) const;
  TwistMatrix slope(int object) const;

  Pose camera_ = Pose::Identity();
  std::vector<Pose> bodies_;
  Eigen::MatrixXd covariance_;  ///< Of the twists of the camera and then of each body.
};

}  // namespace lastseen::known
