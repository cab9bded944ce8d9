#pragma once

#include "perception/motion/known/survey.h"
#include "perception/motion/odometry/feature_tracker.h"
#include "perception/motion/odometry/single_camera.h"

namespace lastseen::known {

/// Odometry for a single camera. As in the paper, poses from the objects start it and give it its scale; then it runs
/// by itself, so that it can tell when they move and carry on while they are covered.
class MonocularOdometry {
 public:
  explicit MonocularOdometry(const Clip& clip);
  MonocularOdometry(const MonocularOdometry&) = delete;
  MonocularOdometry& operator=(const MonocularOdometry&) = delete;

  /// Features inside `moving` are left out while enough others remain.
  std::optional<OdometryStep> advance(int frame, const GreyImage& image, const std::vector<Rectangle>& moving);

  /// The map's pose for the frame just advanced to, which is used only if the odometry has none.
  void settle(const Pose& map_from_camera);

 private:
  vo::Setup setup_;
  vo::FeatureTracker tracker_;
  vo::SingleCamera camera_;
  int frame_ = -1;
  int seeded_ = -1;
  Pose world_from_map_ = Pose::Identity();
  std::optional<Pose> first_seed_;
};

}  // namespace lastseen::known
