#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/observation.h"

namespace lastseen {

inline bool has_color(std::string_view space) { return space.starts_with(kColorAndShape); }
/// Whether one is of a thing that a camera saw with colour, and the other without.
inline bool share_only_shape(std::string_view a, std::string_view b) {
  return (a == kShape && has_color(b)) || (b == kShape && has_color(a));
}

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

  /// After a sighting, which shows the same aspect as the last with probability `rested`. One in the dark
  /// leaves a look with colour as it is.
  Appearance updated(const Feature& feature, float rested) const;

  /// Moves `share` of the way to `other`, if that is in the same space.
  void blend(const Appearance& other, float share);

  /// Takes in what was learned of the same object under another identity, when it was placed otherwise.
  void absorb(const Appearance& earlier);
  /// Whether the two are too unlike for their mean to look like either.
  bool contradicts(const Appearance& other, float noise_variance) const;
};

/// What has been learned about one feature space: how things at large are spread in it, and how noisy it is.
struct FeatureSpace {
  double count = 0;
  Eigen::VectorXf mean;
  Eigen::VectorXf squares;  ///< Summed squared deviations from the mean.
  float stated_noise = 0;
  /// The last few components may be a network's. Things at large differ little in each of those, and a thing that is
  /// turned over changes in all of them at once.
  int learned_components = 0;
  std::vector<float> noise_samples;  ///< The latest estimates of the noise variance, each from one re-sighting.

  void learn_population(const Feature& feature);
  /// From a feature that, by its position alone, is the same object seen again.
  void learn_noise(const Appearance& before, const Feature& feature);
  float noise_variance() const;
};

/// The known objects that are of one kind with something. Variances are in units of the space's noise variance.
struct Kin {
  float count = 0;
  std::vector<ObjectId> members;  ///< The oldest of them.
  Eigen::VectorXf mean;
  float variance = 2;  ///< Of their looks about the mean.
  float mean_variance = 0;
  float noise_variance = 1;
  bool alike = false;  ///< They differ so little that no number of sightings would tell them apart.

  /// Whether a look that is known with this variance is of this kind.
  bool holds(const Eigen::Ref<const Eigen::VectorXf>& look, float look_variance) const;
  /// A look that is known only roughly is likelier to lie towards the mean of its kind. This gives the share of the
  /// way, and the variance that is left.
  std::pair<float, float> shrinkage(float look_variance) const;
};

/// Likelihoods of one feature, each as a ratio against its having come from the population at large. They are
/// Student's t, so that one odd view does not outvote position, and 1 where spaces have nothing in common.
class FeatureLikelihood {
 public:
  FeatureLikelihood() = default;
  /// `own_variance` is that of the feature about its object's look: 1 for one sighting, and less for a mean of several.
  FeatureLikelihood(const Feature& feature, const FeatureSpace& space, float own_variance = 1);

  /// Lets it be compared by shape alone. `shapes` is the population of all that cameras found, with colour or without.
  void set_shapes(const FeatureSpace& shapes);

  /// The squared distance within which a look is likelier of the feature's kind than not.
  float kin_reach() const { return kin_reach_; }
  void set_kin(Kin kin) { kin_ = std::move(kin); }
  const Kin& kin() const { return kin_; }

  double if_rested(const Appearance& appearance) const;
  double if_moved(const Appearance& appearance) const;
  /// Likewise, whatever its shape. 0 without a network, since colour alone is too little to go by.
  double if_turned(const Appearance& appearance) const;
  /// Whether it is likelier this very object than another of its kind.
  bool fits(const Appearance& appearance) const;
  /// For a new object whose kind is that of one of the `known` objects, or another with the weight of
  /// `unknown_kinds` objects.
  double if_like_known(double known, double unknown_kinds) const;

  float noise_variance() const { return noise_variance_; }
  float own_variance() const { return own_variance_; }

 private:
  bool compares_with(const Appearance& appearance) const;
  /// The squared distance of the feature from a vector, in each block.
  Eigen::Array2d squares_from(const auto& vector) const;
  double ratio(const Eigen::Array2d& squares, float variance) const;
  /// For any one of its kin.
  double ratio_of_kind() const;
  /// For an appearance that is not among its kin. If that rests on a sighting or two, they may have been poor views.
  double ratio_of_outlier(const Appearance& appearance) const;
  /// For an appearance in another space.
  double ratio_of_shapes(const Appearance& appearance) const;

  const Feature* feature_ = nullptr;
  float noise_variance_ = 1;
  float own_variance_ = 1;
  /// Components that vary together, and so have one Student's t.
  struct Block {
    Eigen::Index first = 0;
    Eigen::Index size = 0;
    double worth = 0;  ///< The number of independent components that it counts as.
    double log_population = 0;

    double log_density(double scaled_squares, double log_determinant) const;
  };
  double log_density_in(const FeatureSpace& population, const Block& block) const;

  std::array<Block, 2> blocks_;  ///< The plain components, and the learned ones.
  Block color_;
  Block shape_;
  float kin_reach_ = 0;
  Kin kin_;
};

/// The same ratio for the labels that a robot's detector gives.
double label_likelihood(const std::string& known, const std::string& seen);
/// And for its boxes.
double size_likelihood(const Vec3& known, const Vec3& seen);

}  // namespace lastseen
