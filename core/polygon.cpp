#include "core/polygon.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

double cross(const Vec2& a, const Vec2& b) { return a.x() * b.y() - a.y() * b.x(); }

}  // namespace

double area(const Polygon& polygon) {
  double twice = 0;
  for (std::size_t i = 2; i < polygon.size(); ++i) twice += cross(polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
  return std::abs(twice) / 2;
}

bool contains(const Polygon& polygon, const Vec2& point) {
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec2& a = polygon[i];
    const Vec2& b = polygon[(i + 1) % polygon.size()];
    if ((a.y() > point.y()) != (b.y() > point.y()) && (cross(b - a, point - a) > 0) == (b.y() > a.y()))
      inside = !inside;
  }
  return inside;
}

double distance_to(const Polygon& polygon, const Vec2& point) {
  if (contains(polygon, point)) return 0;
  double nearest = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec2 edge = polygon[(i + 1) % polygon.size()] - polygon[i];
    const double along = std::clamp((point - polygon[i]).dot(edge) / std::max(edge.squaredNorm(), 1e-18), 0.0, 1.0);
    nearest = std::min(nearest, (polygon[i] + along * edge - point).norm());
  }
  return nearest;
}

Polygon moved(const Pose& pose, Polygon polygon) {
  for (Vec2& corner : polygon) corner = (pose * Vec3(corner.x(), corner.y(), 0)).head<2>();
  return polygon;
}

Eigen::AlignedBox2d bounds_of(const Polygon& polygon) {
  Eigen::AlignedBox2d bounds;
  for (const Vec2& corner : polygon) bounds.extend(corner);
  return bounds;
}

// Andrew's monotone chain: the lower hull from left to right, then the upper one back.
Polygon convex_hull(std::vector<Vec2> points) {
  std::ranges::sort(points, {}, [](const Vec2& p) { return std::pair(p.x(), p.y()); });
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() < 3) return points;
  Polygon hull;
  for (int half = 0; half < 2; ++half) {
    const std::size_t start = hull.size();
    for (const Vec2& point : points) {
      while (hull.size() >= start + 2 && cross(hull.back() - hull[hull.size() - 2], point - hull.back()) <= 0) {
        hull.pop_back();
      }
      hull.push_back(point);
    }
    hull.pop_back();
    std::ranges::reverse(points);
  }
  return hull;
}

std::vector<Vec2> interior_samples(const Polygon& polygon) {
  constexpr int kCells = 16;
  Eigen::AlignedBox2d bounds;
  for (const Vec2& corner : polygon) bounds.extend(corner);
  std::vector<Vec2> samples;
  for (int row = 0; row < kCells && !polygon.empty(); ++row) {
    for (int column = 0; column < kCells; ++column) {
      const Vec2 point = bounds.min() + bounds.sizes().cwiseProduct(Vec2(column + 0.5, row + 0.5)) / kCells;
      if (contains(polygon, point)) samples.push_back(point);
    }
  }
  return samples.empty() ? polygon : samples;
}

double share_covered(const Polygon& region, const Polygon& cover) {
  const std::vector<Vec2> samples = interior_samples(region);
  const auto covered = std::ranges::count_if(samples, [&](const Vec2& point) { return contains(cover, point); });
  return samples.empty() ? 0.0 : static_cast<double>(covered) / static_cast<double>(samples.size());
}

}  // namespace lastseen
