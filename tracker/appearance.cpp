#include "tracker/appearance.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

constexpr float kAspect = 0.35F;  // The share of the noise variance that lasts while an object rests.
constexpr float kSighting = 1 - kAspect;
constexpr float kWear = 0.004F;          // Added per sighting, so that a look can drift over months.
constexpr float kKindVariance = 2.5F;    // Between two objects of one kind.
constexpr double kIndependentDims = 48;  // Components of longer vectors are correlated; they count as this many.
constexpr double kMaxLogRatio = 60;
constexpr std::size_t kNoiseSamples = 63;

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
  if (feature.space.empty()) return *this;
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
  if (noise_samples.empty()) return std::max(spread / 6, floor);
  std::vector<float> samples = noise_samples;
  const auto middle = samples.begin() + static_cast<std::ptrdiff_t>(samples.size() / 2);
  std::ranges::nth_element(samples, middle);
  return std::max(*middle, floor);
}

FeatureLikelihood::FeatureLikelihood(const Feature& feature, const FeatureSpace& space)
    : feature_(&feature), noise_variance_(feature.noise > 0 ? feature.noise * feature.noise : space.noise_variance()) {
  // Until many things have been seen, assume that things at large differ by four times the noise.
  constexpr double kPriorCount = 4;
  const Eigen::ArrayXd variance =
      ((space.squares.array().cast<double>() + kPriorCount * 16 * noise_variance_) / (space.count + kPriorCount))
          .max(1.5 * noise_variance_);
  const Eigen::ArrayXd offset = (feature.values - space.mean).array().cast<double>();
  log_population_ = log_density((offset.square() / variance).sum(), variance.log().sum());
}

// The multivariate t density, without the constant that cancels in a ratio.
double FeatureLikelihood::log_density(double scaled_squares, double log_determinant) const {
  const auto dims = static_cast<double>(feature_->values.size());
  const double freedom = std::max(8.0, dims);
  return -0.5 * (log_determinant + (freedom + dims) * std::log1p(scaled_squares / (freedom - 2)));
}

double FeatureLikelihood::ratio(const Appearance& appearance, const Eigen::VectorXf& mean, float variance) const {
  if (feature_ == nullptr || appearance.space != feature_->space) return 1;
  const auto dims = static_cast<double>(mean.size());
  const double total = static_cast<double>(variance) * noise_variance_;
  const double log_own = log_density((feature_->values - mean).squaredNorm() / total, dims * std::log(total));
  const double log_ratio = (log_own - log_population_) * std::min(1.0, kIndependentDims / dims);
  return std::exp(std::clamp(log_ratio, -kMaxLogRatio, kMaxLogRatio));
}

double FeatureLikelihood::if_rested(const Appearance& appearance) const {
  return ratio(appearance, appearance.as_placed, appearance.as_placed_variance + kSighting);
}

double FeatureLikelihood::if_moved(const Appearance& appearance) const {
  return ratio(appearance, appearance.look, appearance.look_variance + 1);
}

double FeatureLikelihood::if_lookalike(const Appearance& appearance) const {
  return ratio(appearance, appearance.look, appearance.look_variance + 1 + kKindVariance);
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
