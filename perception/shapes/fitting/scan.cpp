#include "perception/shapes/fitting/scan.h"

#include <algorithm>

#include "core/normal_equations.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

/// The normal of the best plane, and the points' deviation from it.
std::pair<Point, float> plane_through(const std::vector<Point>& points) {
  const Point mean = mean_of_points(points);
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const Point& point : points) scatter += ((point - mean) * (point - mean).transpose()).cast<double>();
  const EigenSystem axes = eigensystem_of_symmetric(scatter / (static_cast<double>(points.size()) - 3));
  return {axes.vectors.col(0).cast<float>(), std::sqrt(std::max(axes.values[0], 0.0))};
}

/// Nearest first, and so beginning with the point itself.
std::vector<Point> neighbours_in(const std::vector<Point>& points, const Point& point, int count) {
  std::vector<std::pair<float, int>> order(points.size());
  for (int i = 0; i < std::ssize(points); ++i) order[i] = {(points[i] - point).squaredNorm(), i};
  std::ranges::partial_sort(order, order.begin() + count);
  std::vector<Point> near(count);
  for (int i = 0; i < count; ++i) near[i] = points[order[i].second];
  return near;
}

/// A turn about the shell's mean, a shift and, if there are seven unknowns, a growth. Lengths are in shell sizes.
template <int kUnknowns>
Eigen::Vector<float, kUnknowns> closest_point_step(const Shell& shell, std::span<const Point> points,
                                                   const Eigen::Affine3f& model_from_points, float reach_m) {
  constexpr float kDamping = 1e-3F;  // Holds still what a symmetry leaves free.
  NormalEquations<float, kUnknowns> equations;
  for (const Point& measured : points) {
    const Point point = model_from_points * measured;
    const auto [direction, distance] = shell.offset_of(point);
    const Point arm = (point - shell.mean()) / shell.size_m();
    const Point torque = arm.cross(direction);
    const float residual = distance / shell.size_m();
    const float growth = arm.dot(direction) - residual;  // Or else shrinking would seem to lessen the noise.
    Eigen::Vector<float, 7> row;
    row << torque, direction, growth;
    equations.add(row.head<kUnknowns>(), residual, 1 / (1 + distance * distance / (reach_m * reach_m)));
  }
  equations.damp(kDamping * (equations.total_weight() + 1e-6F));
  return equations.step();
}

LocalPose motion_of_step(const Shell& shell, const Point& turn, const Point& shift) {
  return Eigen::Translation3f(shell.mean() + shell.size_m() * shift) *
         Eigen::Quaternionf(1, turn.x() / 2, turn.y() / 2, turn.z() / 2).normalized() *
         Eigen::Translation3f(-shell.mean());
}

}  // namespace

Scan scan_of(std::vector<Point> points) {
  constexpr std::size_t kMostPoints = 600;
  constexpr int kNeighbours = 16;
  constexpr int kNear = 4;
  constexpr float kStraySpacings = 2.5F;
  Random random("scan");
  for (int i = 1; i < std::ssize(points); ++i) std::swap(points[i], points[random.below(i + 1)]);
  points.resize(std::min(points.size(), kMostPoints));
  std::vector<float> gaps;
  std::vector<float> roughness;
  for (const Point& point : points) {
    const std::vector<Point> near = neighbours_in(points, point, kNeighbours);
    gaps.push_back((near[kNear] - point).norm());
    roughness.push_back(plane_through(near).second);
  }
  Scan scan;
  scan.spacing_m = quantile_of(gaps, 0.5);
  scan.noise_m = quantile_of(roughness, 0.3);  // Edges and bends make the rest rougher.
  std::vector<float> heights;
  for (int i = 0; i < std::ssize(points); ++i) {
    if (gaps[i] > kStraySpacings * scan.spacing_m) continue;
    scan.points.push_back(points[i]);
    heights.push_back(points[i].z());
  }
  scan.mean = mean_of_points(scan.points);
  scan.bottom_m = quantile_of(heights, 0.01);
  scan.top_m = quantile_of(heights, 0.99);
  std::tie(scan.normal, scan.relief_m) = plane_through(scan.points);
  return scan;
}

LocalPose aligned_to(const Shell& shell, std::span<const Point> points, LocalPose model_from_points, float reach_m,
                     int steps) {
  for (int i = 0; i < steps; ++i) {
    const auto step = closest_point_step<6>(shell, points, model_from_points, reach_m);
    model_from_points = motion_of_step(shell, step.head<3>(), step.tail<3>()) * model_from_points;
    if (step.norm() < 1e-3F) break;
  }
  return model_from_points;
}

float scale_against(const Shell& shell, std::span<const Point> points, const LocalPose& model_from_points,
                    float reach_m) {
  constexpr int kSteps = 8;
  const Eigen::Translation3f centre(shell.mean());
  Eigen::Affine3f scaled = model_from_points;
  for (int i = 0; i < kSteps; ++i) {
    const auto step = closest_point_step<7>(shell, points, scaled, reach_m);
    scaled = motion_of_step(shell, step.head<3>(), step.segment<3>(3)) * centre * Eigen::Scaling(std::exp(step[6])) *
             centre.inverse() * scaled;
  }
  return 1 / scaled.linear().col(0).norm();
}

float closeness_to(const Shell& shell, std::span<const Point> points, const LocalPose& model_from_points,
                   float reach_m) {
  float sum = 0;
  for (const Point& point : points) {
    const float reaches = shell.offset_of(model_from_points * point).second / reach_m;
    sum += 1 / (1 + reaches * reaches);
  }
  return sum / static_cast<float>(points.size());
}

}  // namespace lastseen
