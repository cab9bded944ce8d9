#include "perception/motion/known/pose_fit.h"

#include <algorithm>

#include "core/normal_equations.h"

namespace lastseen::known {

namespace {

constexpr int kReweightings = 3;
constexpr int kOnEdgePx = 2;
constexpr float kFeatureWeight = 1;
constexpr std::size_t kLeastSamples = 20;
/// Neighbouring samples share their errors, which come from the mesh, the calibration and blur. So all of them
/// together are worth only this many with a pixel's noise.
constexpr double kIndependentSamples = 30;

/// A point of the body should lie on a plane in the camera's frame. An edge or a coordinate of a feature is a plane
/// through the camera, so one form serves all. The plane's scale turns metres into pixels, or their worth in depth.
struct PlaneConstraint {
  Point point;
  Point normal;
  float offset = 0;
  float weight = 1;

  float residual(const LocalPose& pose) const { return normal.dot(pose * point) - offset; }
};

PlaneConstraint on_line(const Camera& camera, const Point& point, float depth, const Pixel& pixel, const Pixel& normal,
                        float weight) {
  const Point plane(normal.x() * camera.fx, normal.y() * camera.fy, normal.dot(Pixel(camera.cx, camera.cy) - pixel));
  return {point, plane / depth, 0, weight};
}

float depth_noise_m(float depth) { return 0.002F + 0.003F * depth * depth; }

void add_depths(std::vector<PlaneConstraint>& constraints, const Measurements& measured, const LocalPose& pose) {
  const EdgeImage& image = *measured.image;
  if (image.depth.empty()) return;
  for (const SurfacePoint& sample : measured.surface) {
    const Point point = pose * sample.point;
    const float reading = point.z() > 0 ? image.depth_at(image.camera.project(point)) : 0;
    if (!(reading > 0)) continue;
    const Point normal = pose.linear() * sample.normal / depth_noise_m(point.z());
    constraints.push_back({sample.point, normal, normal.dot(point) * reading / point.z(), 0.5F});
  }
}

std::vector<PlaneConstraint> constraints_of(const Measurements& measured, const LocalPose& pose, int reach) {
  const Camera& camera = measured.image->camera;
  std::vector<PlaneConstraint> constraints;
  constraints.reserve(measured.edges.size() + measured.surface.size() + 2 * measured.features.size());
  for (const EdgeSample& sample : measured.edges) {
    const Point point = pose * sample.point;
    if (point.z() <= 0) continue;
    const Pixel pixel = camera.project(point);
    if (const std::optional<EdgeHit> hit = measured.image->search(pixel, sample.normal, reach))
      constraints.push_back(
          on_line(camera, sample.point, point.z(), pixel + hit->offset * sample.normal, sample.normal, hit->strength));
  }
  for (const SurfaceFeature& feature : measured.features) {
    const float depth = (pose * feature.point).z();
    for (int axis = 0; axis < 2 && depth > 0; ++axis)
      constraints.push_back(on_line(camera, feature.point, depth, feature.pixel, Pixel::Unit(axis), kFeatureWeight));
  }
  add_depths(constraints, measured, pose);
  return constraints;
}

/// With the weights of Geman and McClure.
NormalEquations<double, 6> linearise(const std::vector<PlaneConstraint>& constraints, const LocalPose& pose,
                                     float scale) {
  NormalEquations<double, 6> sums;
  for (const PlaneConstraint& constraint : constraints) {
    const float residual = constraint.residual(pose);
    const float trust = scale * scale / (scale * scale + residual * residual);
    const double weight = constraint.weight * trust * trust;
    const Point normal = pose.linear().transpose() * constraint.normal;
    const Point turn = constraint.point.cross(normal);
    const Twist jacobian(normal.x(), normal.y(), normal.z(), turn.x(), turn.y(), turn.z());
    sums.add(jacobian, residual, weight);
  }
  return sums;
}

double share_on_edges(const Measurements& measured, const LocalPose& pose, float aside_px) {
  const auto on_edge = [&](const EdgeSample& sample) {
    const Pixel pixel = measured.image->camera.project(pose * sample.point) + aside_px * sample.normal;
    return measured.image->search(pixel, sample.normal, kOnEdgePx).has_value();
  };
  return static_cast<double>(std::ranges::count_if(measured.edges, on_edge)) / std::ssize(measured.edges);
}

}  // namespace

Pose refine(const Measurements& measured, const Pose& camera_from_body, const TwistMatrix& stiffness, int reach) {
  const std::vector<PlaneConstraint> constraints = constraints_of(measured, camera_from_body.cast<float>(), reach);
  Pose pose = camera_from_body;
  Twist moved = Twist::Zero();
  for (int round = 0; round < kReweightings; ++round) {
    const float scale = std::max(static_cast<float>(reach) / static_cast<float>(1 + round), 1.5F);
    NormalEquations<double, 6> sums = linearise(constraints, pose.cast<float>(), scale);
    sums.add_prior(stiffness, moved);
    const Twist step = sums.step();
    pose = nudged(pose, step);
    moved += step;
  }
  return pose;
}

double support(const Measurements& measured, const Pose& camera_from_body) {
  const LocalPose pose = camera_from_body.cast<float>();
  double sum = 0;
  for (const PlaneConstraint& constraint : constraints_of(measured, pose, kOnEdgePx)) {
    const float residual = constraint.residual(pose) / kOnEdgePx;
    sum += constraint.weight / (1 + 2 * residual * residual);
  }
  const std::size_t depths = measured.image->depth.empty() ? 0 : measured.surface.size();
  return sum /
         (static_cast<double>(1 + measured.edges.size() + measured.features.size()) + static_cast<double>(depths) / 2);
}

double health(const Measurements& measured, const Pose& camera_from_body) {
  constexpr float kAgreeingDeviations = 3;
  if (measured.edges.size() < kLeastSamples) return 0;
  const LocalPose pose = camera_from_body.cast<float>();
  double chance = 0;
  for (const float aside_px : {-10.0F, -6.0F, 6.0F, 10.0F}) chance += share_on_edges(measured, pose, aside_px) / 4;
  const double of_edges = (share_on_edges(measured, pose, 0) - chance) / std::max(1 - chance, 0.2);

  std::vector<PlaneConstraint> depths;
  add_depths(depths, measured, pose);
  if (depths.size() < kLeastSamples) return of_edges;
  const auto agrees = [&](const PlaneConstraint& depth) {
    return std::abs(depth.residual(pose)) < kAgreeingDeviations;
  };
  const double of_depth = static_cast<double>(std::ranges::count_if(depths, agrees)) / std::ssize(depths);
  return std::min(of_depth, of_edges + of_depth / 4);
}

TwistMatrix fit_covariance(const Measurements& measured, const Pose& camera_from_body, double radius) {
  const LocalPose pose = camera_from_body.cast<float>();
  const NormalEquations<double, 6> sums = linearise(constraints_of(measured, pose, kOnEdgePx), pose, kOnEdgePx);
  // A round thing leaves a turn open.
  const TwistMatrix information =
      sums.hessian() * (kIndependentSamples / std::max(sums.total_weight(), kIndependentSamples)) +
      covariance_of(1 / radius, 1);
  return inverse_of_symmetric(information);
}

}  // namespace lastseen::known
