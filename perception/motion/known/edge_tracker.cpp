#include "perception/motion/known/edge_tracker.h"

#include <algorithm>
#include <numeric>

#include "core/linear_algebra.h"
#include "perception/motion/known/surface_features.h"

namespace lastseen::known {

namespace {

constexpr double kHealthToAcquire = 0.42;
/// Clutter that is searched in frame after frame comes to fit nearly this well.
constexpr double kHealthUnvouched = 0.53;
constexpr double kHealthToFollow = 0.3;
/// Straight clutter fits half of a box's edges, so a leap must fit nearly as well as the object did before.
constexpr double kShareOfUsualHealth = 0.75;
constexpr double kUsualHealthRate = 0.1;
/// Features that agree on a pose vouch for it while blur or a like background hides the edges.
constexpr double kHealthWithFeatures = 0.15;
constexpr int kLeastFeatures = 8;
/// The log-likelihood of a pose that explains everything, over one that explains nothing.
constexpr double kFullSupport = 60;
constexpr int kAcquiringFactor = 4;

/// As far as moves the object's outline by about `pixels`. Its range shows only in its size.
TwistMatrix spread_of(const EdgeModel& model, const Camera& camera, const Pose& camera_from_body, double pixels) {
  constexpr double kMostRad = 0.2;
  const double metres = pixels * std::max(camera_from_body.translation().norm(), model.radius) / camera.fx;
  const double radians = std::min(metres / model.radius, kMostRad);
  const Vec3 along = camera_from_body.inverse().translation() * radians / 2;
  TwistMatrix covariance = covariance_of(metres, radians);
  covariance.topLeftCorner<3, 3>() += along * along.transpose();
  return covariance;
}

/// Edges alone can walk the model on to another thing of like outline, such as one that passes in front.
bool leaps_too_far(const Pose& from, const Pose& to) {
  constexpr double kShareOfRange = 0.15;
  constexpr double kMostRad = 0.5;
  const Twist leap = twist_between(from, to);
  return leap.head<3>().norm() > kShareOfRange * from.translation().norm() || leap.tail<3>().norm() > kMostRad;
}

int count_agreeing(const std::vector<SurfaceFeature>& features, const Camera& camera, const Pose& camera_from_body) {
  constexpr float kAgreeingPx = 2;
  return static_cast<int>(std::ranges::count_if(features, [&](const SurfaceFeature& feature) {
    return (camera.project(camera_from_body.cast<float>() * feature.point) - feature.pixel).norm() < kAgreeingPx;
  }));
}

}  // namespace

std::optional<Hypothesis> EdgeTracker::follow(const Hypothesis& last, const EdgeImage& before, const EdgeImage& now,
                                              const Pose& expected) {
  constexpr double kGuidedSpreadPx = 1.5;
  constexpr double kBlindSpreadPx = 8;
  std::vector<SurfaceFeature> features = flow_features(last.features, before, now, expected);
  const auto vouch_for = [&](const Pose& pose) {
    return count_agreeing(features, now.camera, pose) >= std::max<int>(kLeastFeatures, std::ssize(last.features) / 3);
  };
  Pose predicted = expected;
  for (const int reach : {64, 16, 4})
    predicted = refine({.image = &now, .features = features}, predicted,
                       inverse_of_symmetric(spread_of(*model_, now.camera, predicted, 2 * kGuidedSpreadPx)), reach);
  const bool guided = vouch_for(predicted);
  if (!guided) {
    predicted = expected;
    features.clear();
  }

  const ModelView view(*model_, now.camera, predicted);
  if (view.edges().empty()) return std::nullopt;
  const Measurements measured{&now, view.edges(), view.surface(), features};
  const TwistMatrix spread = spread_of(*model_, now.camera, predicted, guided ? kGuidedSpreadPx : kBlindSpreadPx);
  const TwistMatrix stiffness = inverse_of_symmetric(spread);
  const Pose motion = predicted * last.camera_from_body.pose.inverse();
  std::vector<Pose> particles;
  for (int i = 0; i < particles_ * (guided ? 1 : kAcquiringFactor); ++i) {
    Pose pose = i == 0 ? predicted : scattered(motion * last.particles[i % last.particles.size()], spread);
    if (!guided) pose = refine(measured, pose, stiffness, 12);
    for (const int reach : {5, 3}) pose = refine(measured, pose, stiffness, reach);
    particles.push_back(pose);
  }
  particles = weigh_and_resample(measured, particles, {predicted, 4 * spread}, particles_);
  if (leaps_too_far(predicted, particles.front())) return std::nullopt;
  const double needed = vouch_for(particles.front()) ? kHealthWithFeatures : health_to_leap(kHealthToFollow);
  Hypothesis hypothesis = conclude(now, std::move(particles), std::move(features));
  if (hypothesis.health < needed) return std::nullopt;
  usual_health_ += kUsualHealthRate * (hypothesis.health - usual_health_);
  return hypothesis;
}

std::optional<Hypothesis> EdgeTracker::acquire(const EdgeImage& image, const UncertainPose& guess, bool vouched) {
  const UncertainPose prior{guess.pose, guess.covariance + spread_of(*model_, image.camera, guess.pose, 3)};
  std::vector<Pose> particles(static_cast<std::size_t>(kAcquiringFactor * particles_), guess.pose);
  TwistMatrix spread = prior.covariance;
  // Annealing: each layer scatters the survivors of the one before less widely.
  for (const int reach : {16, 12, 8, 6, 5}) {
    const ModelView view(*model_, image.camera, particles.front());
    if (view.edges().empty()) return std::nullopt;
    const Measurements measured{&image, view.edges(), view.surface()};
    const TwistMatrix stiffness = inverse_of_symmetric(spread_of(*model_, image.camera, guess.pose, 2));
    for (Pose& pose : particles) {
      if (&pose != &particles.front()) pose = scattered(pose, spread);
      for (const int part : {reach, reach / 2, 3}) pose = refine(measured, pose, stiffness, part);
    }
    particles =
        weigh_and_resample(measured, particles, {prior.pose, 4 * prior.covariance}, static_cast<int>(particles.size()));
    if (health(measured, particles.front()) < kHealthToAcquire / 2) return std::nullopt;
    spread /= 2;
  }
  Hypothesis hypothesis = conclude(image, std::move(particles), {});
  if (hypothesis.health < health_to_leap(vouched ? kHealthToAcquire : kHealthUnvouched) ||
      leaps_too_far(guess.pose, hypothesis.camera_from_body.pose))
    return std::nullopt;
  return hypothesis;
}

double EdgeTracker::health_to_leap(double least) const { return std::max(least, kShareOfUsualHealth * usual_health_); }

/// Systematic resampling, after the likeliest particle, which comes first.
std::vector<Pose> EdgeTracker::weigh_and_resample(const Measurements& measured, const std::vector<Pose>& particles,
                                                  const UncertainPose& prior, int count) {
  std::vector<double> weights;
  for (const Pose& pose : particles)
    weights.push_back(kFullSupport * support(measured, pose) - squared_distance(prior, {pose}) / 2);
  const auto best = std::ranges::max_element(weights);
  std::vector<Pose> drawn{particles[best - weights.begin()]};
  const double most = *best;
  for (double& weight : weights) weight = std::exp(weight - most);
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const double start = random_.uniform();
  for (int i = 0; i + 1 < count; ++i) {
    const double mark = (start + i) / (count - 1) * weights.back();
    drawn.push_back(particles[std::lower_bound(weights.begin(), weights.end() - 1, mark) - weights.begin()]);
  }
  return drawn;
}

/// Takes the likeliest particle, since the mean of two modes fits neither, and refines it with its own silhouette.
Hypothesis EdgeTracker::conclude(const EdgeImage& image, std::vector<Pose> particles,
                                 std::vector<SurfaceFeature> features) const {
  Pose pose = rigid(particles.front());
  const ModelView view(*model_, image.camera, pose);
  const Measurements measured{&image, view.edges(), view.surface(), features};
  pose = refine(measured, pose, inverse_of_symmetric(spread_of(*model_, image.camera, pose, 1)), 2);
  Hypothesis hypothesis{
      {pose, fit_covariance(measured, pose, model_->radius)}, health(measured, pose), std::move(particles)};
  renew_features(features, image, ModelView(*model_, image.camera, pose), pose);
  hypothesis.features = std::move(features);
  return hypothesis;
}

Pose EdgeTracker::scattered(const Pose& pose, const TwistMatrix& covariance) {
  Twist draw;
  for (double& value : draw) value = random_.normal();
  return nudged(pose, TwistMatrix(cholesky_factor(covariance)) * draw);
}

}  // namespace lastseen::known
