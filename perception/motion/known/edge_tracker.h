#pragma once

#include "core/random.h"
#include "perception/motion/known/pose_fit.h"

namespace lastseen::known {

/// Where an object may be in one frame.
struct Hypothesis {
  UncertainPose camera_from_body;
  double health = 0;
  std::vector<Pose> particles;  ///< Of equal weight.
  std::vector<SurfaceFeature> features;
};

/// Choi and Christensen's particle filter on SE(3), whose few particles are each refined to the image's edges.
/// Optical flow on the object's own texture moves them from frame to frame.
class EdgeTracker {
 public:
  EdgeTracker(const EdgeModel& model, int particles) : model_(&model), particles_(particles) {}

  /// Goes on from the hypothesis of the image before. Nothing if what it finds is not healthy.
  std::optional<Hypothesis> follow(const Hypothesis& last, const EdgeImage& before, const EdgeImage& now,
                                   const Pose& expected);

  /// Searches around a rough pose, with more particles, and asks for better health: better still unless something
  /// else has `vouched` that the object is there.
  std::optional<Hypothesis> acquire(const EdgeImage& image, const UncertainPose& guess, bool vouched);

 private:
  std::vector<Pose> weigh_and_resample(const Measurements& measured, const std::vector<Pose>& particles,
                                       const UncertainPose& prior, int count);
  Hypothesis conclude(const EdgeImage& image, std::vector<Pose> particles, std::vector<SurfaceFeature> features) const;
  double health_to_leap(double least) const;
  Pose scattered(const Pose& pose, const TwistMatrix& covariance);

  const EdgeModel* model_;
  int particles_;
  double usual_health_ = 0.5;
  Random random_{1};
};

}  // namespace lastseen::known
