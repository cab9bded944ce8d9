#include "perception/motion/known/standing.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/random.h"

namespace lastseen {
namespace {

using SupportPlane = Eigen::Hyperplane<float, 3>;

/// How far a depth camera's reading of a plane may lie from it.
float plane_thickness_m(const Point& point) { return 0.008F + 0.004F * point.z() * point.z(); }

bool lies_in(const SupportPlane& plane, const Point& point) {
  return plane.absDistance(point) < plane_thickness_m(point);
}

/// Zero where there is no reading.
Image<Point> sparse_points_of(const DepthImage& depth, const Camera& camera) {
  const int stride = std::max(1, depth.width / 320);
  Image<Point> points(depth.width / stride, depth.height / stride, Point::Zero());
  for (int v = 0; v < points.height; ++v) {
    for (int u = 0; u < points.width; ++u) {
      const float z = depth(u * stride, v * stride);
      if (std::isnormal(z)) points(u, v) = camera.point_at(u * stride, v * stride, z);
    }
  }
  return points;
}

/// By RANSAC, with their normals towards the camera.
std::vector<SupportPlane> largest_planes(const Image<Point>& points) {
  constexpr std::size_t kPlanes = 4;
  constexpr int kProbeStride = 37;
  constexpr int kDraws = 300;
  constexpr std::size_t kLeastProbes = 40;
  std::vector<Point> probes;
  for (int i = 0; i < points.size(); i += kProbeStride) {
    if (points[i].z() > 0) probes.push_back(points[i]);
  }
  Random random("planes");
  std::vector<SupportPlane> planes;
  while (planes.size() < kPlanes && probes.size() >= kLeastProbes) {
    SupportPlane best(Point::UnitZ(), 0);
    float best_support = 0;
    for (int draw = 0; draw < kDraws; ++draw) {
      const auto pick = [&] { return probes[random.below(static_cast<int>(probes.size()))]; };
      const std::array corners{pick(), pick(), pick()};
      const Point normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
      if (normal.isZero()) continue;
      const SupportPlane plane(normal.dot(corners[0]) < 0 ? normal : Point(-normal), corners[0]);
      float support = 0;
      for (const Point& probe : probes)
        support += std::max(0.0F, 1 - plane.absDistance(probe) / plane_thickness_m(probe));
      if (support <= best_support) continue;
      best = plane;
      best_support = support;
    }
    if (std::erase_if(probes, [&](const Point& probe) { return lies_in(best, probe); }) < kLeastProbes) break;
    planes.push_back(best);
  }
  return planes;
}

/// Takes all that is joined to `seed` out of `points`.
std::vector<Point> take_joined(Image<Point>& points, int seed, float gap_m) {
  constexpr int kReachPx = 2;  // Steps over a missing reading.
  std::vector<int> pixels{seed};
  std::vector<Point> joined{std::exchange(points[seed], Point::Zero())};
  for (std::size_t next = 0; next < pixels.size(); ++next) {
    const Point from = joined[next];
    const int column = pixels[next] % points.width;
    const int row = pixels[next] / points.width;
    for (int v = std::max(row - kReachPx, 0); v <= std::min(row + kReachPx, points.height - 1); ++v) {
      for (int u = std::max(column - kReachPx, 0); u <= std::min(column + kReachPx, points.width - 1); ++u) {
        if (points(u, v).z() == 0 || (points(u, v) - from).norm() > gap_m + plane_thickness_m(from)) continue;
        pixels.push_back(v * points.width + u);
        joined.push_back(std::exchange(points(u, v), Point::Zero()));
      }
    }
  }
  return joined;
}

std::vector<Point> evenly_thinned(const std::vector<Point>& points, float cell_m) {
  constexpr std::size_t kMostPoints = 400;
  for (;; cell_m *= 1.3F) {
    std::set<std::array<float, 3>> filled;
    std::vector<Point> kept;
    for (const Point& point : points) {
      const Point cell = (point / cell_m).array().floor();
      if (filled.insert({cell.x(), cell.y(), cell.z()}).second) kept.push_back(point);
      if (kept.size() > kMostPoints) break;
    }
    if (kept.size() <= kMostPoints) return kept;
  }
}

void add_things_on(const SupportPlane& plane, Image<Point> points, float size_m, std::vector<Standing>& things) {
  constexpr std::size_t kLeastPixels = 80;
  for (Point& point : points.pixels) {
    if (plane.signedDistance(point) < plane_thickness_m(point)) point.setZero();
  }
  const LocalPose points_from_camera =
      Eigen::Translation3f(0, 0, plane.offset()) * Eigen::Quaternionf::FromTwoVectors(plane.normal(), Point::UnitZ());
  for (int seed = 0; seed < points.size(); ++seed) {
    if (points[seed].z() == 0) continue;
    std::vector<Point> joined = take_joined(points, seed, size_m / 15);
    const float foot_m = plane_thickness_m(joined.front()) + size_m / 4;
    Box bounds;
    for (Point& point : joined) bounds.extend(point = points_from_camera * point);
    const float across_m = bounds.sizes().maxCoeff();
    if (joined.size() < kLeastPixels || bounds.min().z() > foot_m) continue;
    if (across_m < size_m / 4 || across_m > 1.3F * size_m) continue;
    things.push_back({evenly_thinned(joined, size_m / 50), points_from_camera.inverse()});
  }
}

}  // namespace

std::vector<Standing> standing_things(const DepthImage& depth, const Camera& camera, float size_m) {
  const Image<Point> points = sparse_points_of(depth, camera);
  std::vector<Standing> things;
  for (const SupportPlane& plane : largest_planes(points)) add_things_on(plane, points, size_m, things);
  return things;
}

}  // namespace lastseen
