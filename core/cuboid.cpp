#include "core/cuboid.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/polygon.h"

namespace lastseen {
namespace {

Polygon footprint_of(const Cuboid& box) {
  const auto corners = corners_of(box);
  return {corners[0].head<2>(), corners[1].head<2>(), corners[2].head<2>(), corners[3].head<2>()};
}

/// The part of a convex polygon that is left of the line from `a` to `b`.
Polygon left_of(const Polygon& polygon, const Vec2& a, const Vec2& b) {
  const auto side = [&](const Vec2& p) { return (b - a).x() * (p - a).y() - (b - a).y() * (p - a).x(); };
  Polygon part;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Vec2& from = polygon[i];
    const Vec2& to = polygon[(i + 1) % polygon.size()];
    if (side(from) >= 0) part.push_back(from);
    if (side(from) * side(to) < 0) part.emplace_back(from + (to - from) * side(from) / (side(from) - side(to)));
  }
  return part;
}

}  // namespace

std::array<Vec3, 8> corners_of(const Cuboid& box) {
  const Eigen::AngleAxisd turn(box.yaw, Vec3::UnitZ());
  std::array<Vec3, 8> corners;
  for (int i = 0; i < 8; ++i) {
    const Vec3 sign(i % 4 == 0 || i % 4 == 3 ? 1 : -1, i % 4 < 2 ? 1 : -1, i < 4 ? -1 : 1);
    corners[i] = box.position + turn * sign.cwiseProduct(box.size / 2);
  }
  return corners;
}

double generalised_iou(const Cuboid& a, const Cuboid& b) {
  constexpr double kThinnestM = 1e-3;
  const Cuboid first{Vec3::Zero(), a.size.cwiseMax(kThinnestM), a.yaw};
  const Cuboid second{b.position - a.position, b.size.cwiseMax(kThinnestM), b.yaw};
  Polygon both = footprint_of(first);
  Polygon common = footprint_of(second);
  for (int i = 0; i < 4; ++i) common = left_of(common, both[i], both[(i + 1) % 4]);
  std::ranges::copy(footprint_of(second), std::back_inserter(both));
  const auto [low_top, top] = std::minmax({first.size.z() / 2, second.position.z() + second.size.z() / 2});
  const auto [bottom, high_bottom] = std::minmax({-first.size.z() / 2, second.position.z() - second.size.z() / 2});
  const double shared = (common.size() < 3 ? 0 : area(common)) * std::max(low_top - high_bottom, 0.0);
  const double united = first.size.prod() + second.size.prod() - shared;
  return shared / united - 1 + united / (area(convex_hull(both)) * (top - bottom));
}

Cuboid cuboid_around(const std::vector<Vec3>& points) {
  Eigen::AlignedBox3d bounds;
  Polygon floor;
  for (const Vec3& point : points) {
    bounds.extend(point);
    floor.emplace_back(point.head<2>());
  }
  const Polygon hull = convex_hull(std::move(floor));
  // The least rectangle has a side along an edge of the hull.
  Cuboid best{bounds.center(), bounds.sizes()};
  for (std::size_t i = 0; i < hull.size(); ++i) {
    const Vec2 edge = hull[(i + 1) % hull.size()] - hull[i];
    const Eigen::Rotation2Dd turn(std::atan2(edge.y(), edge.x()));
    Eigen::AlignedBox2d turned;
    for (const Vec2& corner : hull) turned.extend(turn.inverse() * corner);
    if (turned.volume() >= best.size.head<2>().prod()) continue;
    best.position.head<2>() = turn * turned.center();
    best.size.head<2>() = turned.sizes();
    best.yaw = turn.angle();
  }
  if (best.size.y() > best.size.x()) {
    std::swap(best.size.x(), best.size.y());
    best.yaw += std::numbers::pi / 2;
  }
  best.yaw = std::remainder(best.yaw, std::numbers::pi);
  return best;
}

Cuboid moved(const Pose& pose, const Cuboid& box) {
  const Vec3 heading = pose.linear() * Vec3(std::cos(box.yaw), std::sin(box.yaw), 0);
  return {pose * box.position, box.size, std::atan2(heading.y(), heading.x())};
}

}  // namespace lastseen
