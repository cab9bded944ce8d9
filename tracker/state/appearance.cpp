#include "tracker/state/appearance.h"

#include <algorithm>
#include <cmath>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr float kAspect = 0.35F;  // The share of the noise variance that lasts while an object rests.
constexpr float kSighting = 1 - kAspect;
constexpr float kWear = 0.004F;          // Added per sighting, so that a look can drift over months.
constexpr double kKinVariance = 4.5;     // Between a sighting of one object and the look of another of its kind.
constexpr double kIndependentDims = 48;  // Components of longer vectors are correlated; they count as this many.
constexpr double kLearnedDims = 6;       // Likewise those of a network.
constexpr double kPoorViews = 0.02;
constexpr double kMaxLogRatio = 60;
constexpr std::size_t kNoiseSamples = 127;

double freedom_for(double dims) { return std::max(8.0, dims); }

Appearance corrected(Appearance state, const Eigen::VectorXf& seen) {
  const float total = state.as_placed_variance + kSighting;
  const Eigen::VectorXf innovation = seen - state.as_placed;
  state.look += state.covariance / total * innovation;
  state.as_placed += state.as_placed_variance / total * innovation;
  state.look_variance += kWear - state.covariance * state.covariance / total;
  state.covariance = state.covariance * kSighting / total + kWear;
  state.as_placed_variance = state.as_placed_variance * kSighting / total + kWear;
  return state;
}

}  // namespace

Appearance Appearance::from(const Feature& feature) {
  return {feature.space, feature.values, feature.values, 1, kSighting, kSighting};
}

Appearance Appearance::updated(const Feature& feature, float rested) const {
  if (feature.space.empty() || (feature.space == kShape && has_color(space))) return *this;
  if (feature.space != space) return from(feature);
  Appearance result =
      corrected({space, look, look, look_variance, look_variance + kAspect, look_variance}, feature.values);
  result.blend(corrected(*this, feature.values), rested);
  return result;
}

void Appearance::blend(const Appearance& other, float share) {
  if (other.space != space) return;
  look += share * (other.look - look);
  as_placed += share * (other.as_placed - as_placed);
  look_variance += share * (other.look_variance - look_variance);
  as_placed_variance += share * (other.as_placed_variance - as_placed_variance);
  covariance += share * (other.covariance - covariance);
}

void Appearance::absorb(const Appearance& earlier) {
  if (space.empty() || earlier.space != space) {
    if (space.empty() || (space == kShape && has_color(earlier.space))) *this = earlier;
    return;
  }
  const float total = look_variance + earlier.look_variance;
  const Eigen::VectorXf innovation = earlier.look - look;
  look += look_variance / total * innovation;
  as_placed += covariance / total * innovation;
  as_placed_variance -= covariance * covariance / total;
  covariance *= earlier.look_variance / total;
  look_variance *= earlier.look_variance / total;
}

bool Appearance::contradicts(const Appearance& other, float noise_variance) const {
  return !space.empty() && other.space == space &&
         (other.look - look).array().square().mean() > 4 * (look_variance + other.look_variance) * noise_variance;
}

void FeatureSpace::learn_population(const Feature& feature) {
  if (count == 0) {
    mean = feature.values;
    squares.setZero(mean.size());
  }
  count += 1;
  const Eigen::VectorXf before = feature.values - mean;
  mean += before / static_cast<float>(count);
  squares += before.cwiseProduct(feature.values - mean);
  stated_noise = feature.noise;
}

void FeatureSpace::learn_noise(const Appearance& before, const Feature& feature) {
  const auto dims = static_cast<float>(feature.values.size());
  const float median_of_chi_square = std::pow(1 - 2 / (9 * dims), 3.0F);  // Over its mean (Wilson and Hilferty).
  const float mean_square = (feature.values - before.as_placed).squaredNorm() / dims;
  if (noise_samples.size() == kNoiseSamples) noise_samples.erase(noise_samples.begin());
  noise_samples.push_back(mean_square / (before.as_placed_variance + kSighting) / median_of_chi_square);
}

float FeatureSpace::noise_variance() const {
  if (stated_noise > 0) return stated_noise * stated_noise;
  const float spread = squares.mean() / static_cast<float>(count);
  // The floor keeps a detector that repeats its vectors exactly from making every difference infinite.
  const float floor = 1e-3F * spread + 1e-6F * mean.squaredNorm() / static_cast<float>(mean.size()) + 1e-20F;
  // Until something is seen again in its place, a dozen things may all be alike, and their spread only noise.
  if (noise_samples.empty()) return std::max(count < 12 ? spread / 6 : spread, floor);
  return std::max(quantile_of(noise_samples, 0.5), floor);
}

bool Kin::holds(const Eigen::Ref<const Eigen::VectorXf>& look, float look_variance) const {
  if (count == 0 || look.size() != mean.size()) return false;
  const auto components = static_cast<float>(mean.size());
  return (look - mean).squaredNorm() <=
         noise_variance * (variance + look_variance) * (components + 4 * std::sqrt(2 * components));
}

std::pair<float, float> Kin::shrinkage(float look_variance) const {
  const float pull = look_variance / (look_variance + variance);
  return {pull, look_variance * (1 - pull) + pull * pull * mean_variance};
}

FeatureLikelihood::FeatureLikelihood(const Feature& feature, const FeatureSpace& space, float own_variance)
    : feature_(&feature),
      noise_variance_(feature.noise > 0 ? feature.noise * feature.noise : space.noise_variance()),
      own_variance_(own_variance) {
  const Eigen::Index plain = feature.values.size() - space.learned_components;
  blocks_ = {{{0, plain, static_cast<double>(plain)}, {plain, space.learned_components, kLearnedDims}}};
  for (Block& block : blocks_) {
    if (block.size > 0) block.log_population = log_density_in(space, block);
  }
  if (space.learned_components > 0) {
    color_ = {kShapeComponents, plain - kShapeComponents, static_cast<double>(plain - kShapeComponents)};
    color_.log_population = log_density_in(space, color_);
  }

  // Where the density about another object's look falls to that of the population. If the population is all of one
  // kind that is at once, so it reaches at least as far as two sightings of one look lie apart.
  const auto dims = static_cast<double>(plain);
  const double total = kKinVariance * noise_variance_;
  const double freedom = freedom_for(dims);
  const double reach =
      total * (freedom - 2) * std::expm1((-2 * blocks_[0].log_population - dims * std::log(total)) / (freedom + dims));
  kin_reach_ = static_cast<float>(std::max(reach, 2 * noise_variance_ * (dims + 2 * std::sqrt(2 * dims))) +
                                  noise_variance_ * static_cast<double>(space.learned_components));
}

void FeatureLikelihood::set_shapes(const FeatureSpace& shapes) {
  shape_ = {0, kShapeComponents, kShapeComponents};
  shape_.log_population = log_density_in(shapes, shape_);
}

double FeatureLikelihood::log_density_in(const FeatureSpace& population, const Block& block) const {
  // Until many things have been seen, assume that things at large differ by four times the noise, or by less where
  // the components are learned.
  constexpr double kPriorCount = 4;
  const double usual = block.first < blocks_[0].size || block.first == 0 ? 16 : 2;
  const Eigen::ArrayXd squares = population.squares.segment(block.first, block.size).array().cast<double>();
  const Eigen::ArrayXd variance =
      ((squares + kPriorCount * usual * noise_variance_) / (population.count + kPriorCount)).max(1.5 * noise_variance_);
  const Eigen::ArrayXd offset =
      (feature_->values.segment(block.first, block.size) - population.mean.segment(block.first, block.size))
          .array()
          .cast<double>();
  return block.log_density((offset.square() / variance).sum(), variance.log().sum());
}

// The multivariate t density, without the constant that cancels in a ratio.
double FeatureLikelihood::Block::log_density(double scaled_squares, double log_determinant) const {
  const double share = worth / static_cast<double>(size);
  const double freedom = freedom_for(worth);
  return -0.5 * (share * log_determinant + (freedom + worth) * std::log1p(share * scaled_squares / (freedom - 2)));
}

Eigen::Array2d FeatureLikelihood::squares_from(const auto& vector) const {
  return {(feature_->values - vector).head(blocks_[0].size).squaredNorm(),
          (feature_->values - vector).tail(blocks_[1].size).squaredNorm()};
}

bool FeatureLikelihood::compares_with(const Appearance& appearance) const {
  return feature_ != nullptr && appearance.space == feature_->space;
}

double FeatureLikelihood::ratio(const Eigen::Array2d& squares, float variance) const {
  const double total = static_cast<double>(variance) * noise_variance_;
  double log_ratio = 0;
  for (const int index : {0, 1}) {
    const Block& block = blocks_[index];
    if (block.size == 0) continue;
    const double log_own = block.log_density(squares[index] / total, static_cast<double>(block.size) * std::log(total));
    log_ratio += (log_own - block.log_population) * std::min(1.0, kIndependentDims / block.worth);
  }
  return std::exp(std::clamp(log_ratio, -kMaxLogRatio, kMaxLogRatio));
}

double FeatureLikelihood::ratio_of_kind() const {
  return kin_.count == 0 ? 0 : ratio(squares_from(kin_.mean), kin_.variance + kin_.mean_variance + own_variance_);
}

double FeatureLikelihood::ratio_of_outlier(const Appearance& appearance) const {
  const float variance = appearance.look_variance;
  const bool may_be_kin = kin_.alike && !kin_.holds(appearance.look, variance) &&
                          kin_.holds(appearance.look, variance * (1 + 3 * variance));
  return may_be_kin ? ratio_of_kind() / 2 : 0;
}

double FeatureLikelihood::ratio_of_shapes(const Appearance& appearance) const {
  if (shape_.size == 0 || !share_only_shape(feature_->space, appearance.space)) return 1;
  const double squares = (feature_->values.head(shape_.size) - appearance.look.head(shape_.size)).squaredNorm();
  const double total = static_cast<double>(appearance.look_variance + own_variance_) * noise_variance_;
  return std::exp(shape_.log_density(squares / total, shape_.worth * std::log(total)) - shape_.log_population);
}

double FeatureLikelihood::if_rested(const Appearance& appearance) const {
  if (!compares_with(appearance)) return ratio_of_shapes(appearance);
  // Where position vouches for it, a poor view is a better account of a large difference than another object is.
  Eigen::Array2d squares = squares_from(appearance.as_placed);
  float variance = appearance.as_placed_variance + kSighting;
  if (kin_.count > 1 && kin_.holds(appearance.look, appearance.look_variance)) {
    const float pull = appearance.covariance / (appearance.look_variance + kin_.variance);
    squares = squares_from(appearance.as_placed + pull * (kin_.mean - appearance.look));
    variance += pull * (pull * kin_.mean_variance - appearance.covariance);
  }
  return (1 - kPoorViews) * ratio(squares, variance) + kPoorViews * ratio(squares, variance + 2) +
         ratio_of_outlier(appearance);
}

double FeatureLikelihood::if_moved(const Appearance& appearance) const {
  if (!compares_with(appearance)) return ratio_of_shapes(appearance);
  if (!kin_.holds(appearance.look, appearance.look_variance))
    return ratio(squares_from(appearance.look), appearance.look_variance + own_variance_) +
           ratio_of_outlier(appearance);
  const auto [pull, variance] = kin_.shrinkage(appearance.look_variance);
  return ratio(squares_from((1 - pull) * appearance.look + pull * kin_.mean), variance + own_variance_);
}

double FeatureLikelihood::if_turned(const Appearance& appearance) const {
  if (color_.size == 0 || !compares_with(appearance)) return 0;
  const double total = static_cast<double>(appearance.look_variance + own_variance_) * noise_variance_;
  double log_ratio = 0;
  for (const Block* block : {&color_, &blocks_[1]}) {
    const double squares = (feature_->values - appearance.look).segment(block->first, block->size).squaredNorm();
    log_ratio +=
        block->log_density(squares / total, static_cast<double>(block->size) * std::log(total)) - block->log_population;
  }
  return std::exp(std::clamp(log_ratio, -kMaxLogRatio, kMaxLogRatio));
}

bool FeatureLikelihood::fits(const Appearance& appearance) const {
  if (!compares_with(appearance)) return true;
  const Eigen::Array2d squares = squares_from(appearance.look);
  const float variance = appearance.look_variance + own_variance_;
  return ratio(squares, variance) >= ratio(squares, variance + 2);
}

double FeatureLikelihood::if_like_known(double known, double unknown_kinds) const {
  if (feature_ == nullptr) return 1;
  return (kin_.count * ratio_of_kind() + unknown_kinds) / (known + unknown_kinds);
}

double size_likelihood(const Vec3& known, const Vec3& seen) {
  if (known.isZero() || seen.isZero()) return 1;
  // In logarithms, two boxes of one thing differ by about 0.25, and those of two things by about 1.2.
  const double difference = std::log((known.norm() + 0.02) / (seen.norm() + 0.02));
  const auto student = [&](double scale) {
    return std::pow(1 + difference * difference / (5 * scale * scale), -3) / scale;
  };
  return student(0.25) / student(1.2);
}

double label_likelihood(const std::string& known, const std::string& seen) {
  // A detector repeats its label 97 times in 100; two things picked at random share one once in eight.
  if (known.empty() || seen.empty()) return 1;
  return known == seen ? 0.97 / 0.125 : 0.03 / 0.875;
}

}  // namespace lastseen
