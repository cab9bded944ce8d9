#pragma once

#include <string>
#include <vector>

#include "core/observation.h"

namespace lastseen {

/// A Kalman filter over what one object looks like.
///
/// A feature is the object's own look, plus an aspect that is drawn anew each time it is put down (its other side,
/// other light), plus the noise of one sighting. All components share one covariance, which is in units of the
/// space's noise variance, so that learning the noise changes no filter.
struct Appearance {
  std::string space;
  Eigen::VectorXf look;
  Eigen::VectorXf as_placed;  ///< Look plus the present aspect.
  float look_variance = 0;
  float as_placed_variance = 0;
  float covariance = 0;

  static Appearance from(const Feature& feature);

  /// After a sighting, which shows the same aspect as the last with probability `rested`.
  Appearance updated(const Feature& feature, float rested) const;

  /// Moves `share` of the way to `other`, if that is in the same space.
  void blend(const Appearance& other, float share);

  void serialize(auto& archive) { archive(space, look, as_placed, look_variance, as_placed_variance, covariance); }
};

/// What has been learned about one feature space: how things at large are spread in it, and how noisy it is.
struct FeatureSpace {
  double count = 0;
  Eigen::VectorXf mean;
  Eigen::VectorXf squares;  ///< Summed squared deviations from the mean.
  float stated_noise = 0;
  std::vector<float> noise_samples;  ///< The latest estimates of the noise variance, each from one re-sighting.

  void learn_population(const Feature& feature);
  /// From a feature that, by its position alone, is the same object seen again.
  void learn_noise(const Appearance& before, const Feature& feature);
  float noise_variance() const;

  void serialize(auto& archive) { archive(count, mean, squares, stated_noise, noise_samples); }
};

/// Likelihoods of one feature, each as a ratio against its having come from the population at large. They are
/// Student's t, so that one odd view does not outvote position, and 1 where spaces differ.
class FeatureLikelihood {
 public:
  FeatureLikelihood() = default;
  FeatureLikelihood(const Feature& feature, const FeatureSpace& space);

  double if_rested(const Appearance& appearance) const;
  double if_moved(const Appearance& appearance) const;
  /// For another object of the same kind.
  double if_lookalike(const Appearance& appearance) const;

  float noise_variance() const { return noise_variance_; }

 private:
  double ratio(const Appearance& appearance, const Eigen::VectorXf& mean, float variance) const;
  double log_density(double scaled_squares, double log_determinant) const;

  const Feature* feature_ = nullptr;
  float noise_variance_ = 1;
  double log_population_ = 0;
};

/// The same ratio for the labels that a robot's detector gives.
double label_likelihood(const std::string& known, const std::string& seen);
/// And for its boxes.
double size_likelihood(const Vec3& known, const Vec3& seen);

}  // namespace lastseen
