#include <algorithm>
#include <limits>

#include "perception/shapes/grid.h"
#include "perception/shapes/reconstruction.h"
#include "perception/shapes/upright_icp.h"

namespace lastseen {
namespace shaping {
namespace {

/// A shape as small discs, with a table of the nearest.
struct Discs {
  std::vector<SurfacePoint> all;
  std::vector<bool> sure;  ///< Seen, and not at an open edge, beyond which the surface may go on.
  std::vector<SurfacePoint> seen;
  Grid grid;
  std::vector<int> nearest;

  int nearest_to(const Point& point) const { return nearest[grid.index(grid.nearest(point))]; }
  Point offset(const Point& point, int disc) const {
    const Point whole = point - all[disc].point;
    const Point off_plane = all[disc].normal * all[disc].normal.dot(whole);
    const Point along = whole - off_plane;
    return off_plane + along * (1 - grid.step.x() / std::max(along.norm(), grid.step.x()));
  }
};

Discs discs_of(const Shape& shape) {
  constexpr std::size_t kDiscs = 3000;
  constexpr float kCellsAlong = 36;
  const Mesh& mesh = shape.mesh;
  // Round an inner vertex each neighbour comes once before it and once after, so the sum is 0.
  std::vector<std::int64_t> open(mesh.vertices.size());
  for (const auto& corners : mesh.triangles)
    for (int i = 0; i < 3; ++i) open[corners[i]] += corners[(i + 1) % 3] - corners[(i + 2) % 3];
  Discs discs;
  const std::size_t count = std::min(kDiscs, mesh.triangles.size());
  for (std::size_t i = 0; i < count; ++i) {
    const auto index = static_cast<int>(i * mesh.triangles.size() / count);
    const auto& [a, b, c] = mesh.triangles[index];
    discs.all.push_back(
        {(mesh.vertices[a] + mesh.vertices[b] + mesh.vertices[c]) / 3, mesh.area_of(index).normalized()});
    discs.sure.push_back(shape.shows({a, b, c}) && open[a] == 0 && open[b] == 0 && open[c] == 0);
    if (shape.shows({a, b, c})) discs.seen.push_back(discs.all.back());
  }
  const Box box = mesh.bounds();
  if (discs.seen.empty() || !(box.sizes().norm() > 0)) return {};
  discs.grid = Grid::around(box, box.sizes().norm() / kCellsAlong, 1);
  discs.nearest = nearest_points(discs.grid, discs.all);
  return discs;
}

struct Overlay {
  LocalPose a_from_b;
  float distance = 0;       ///< Of all that was seen of one, from the other.
  float sure_distance = 0;  ///< Only where the other was seen too.
};

/// ICP both ways in yaw and place, on `count` points of each.
Overlay aligned_overlay(const Discs& a, const Discs& b, LocalPose a_from_b, std::size_t count, int steps) {
  const float cell = std::max(a.grid.step.x(), b.grid.step.x());
  const float radius = 10 * cell;
  const std::array points{thinned(a.seen, count), thinned(b.seen, count)};
  for (int step = 0;; ++step) {
    UprightIcpStep icp(Point::Zero(), radius);
    Eigen::Array2f sums = Eigen::Array2f::Zero();
    Eigen::Array2f counts = Eigen::Array2f::Zero();
    for (int side = 0; side < 2; ++side) {
      const Discs& other = side == 0 ? b : a;
      const LocalPose other_from_own = side == 0 ? a_from_b.inverse() : a_from_b;
      for (const SurfacePoint& own : points[side]) {
        const Point point = other_from_own * own.point;
        const int disc = other.nearest_to(point);
        const Point offset = other.offset(point, disc);
        const float distance = offset.norm();
        const Eigen::Array2f counted(1, other.sure[disc] ? 1 : 0);
        sums += distance * counted;
        counts += counted;
        const Point direction = (side == 0 ? Point(-(a_from_b.linear() * offset)) : offset).normalized();
        const float weight = (other.sure[disc] ? 1 : 0.1F) * cell / (cell + distance);
        icp.add(side == 0 ? own.point : point, direction, distance, weight);
      }
    }
    if (step == steps)
      return {a_from_b, sums[0] / counts[0], counts[1] > 0 ? sums[1] / counts[1] : sums[0] / counts[0]};
    a_from_b = icp.motion() * a_from_b;
  }
}

}  // namespace
}  // namespace shaping

float shape_difference(const Shape& a, const Shape& b) {
  using namespace shaping;
  constexpr int kYaws = 18;
  constexpr std::size_t kFinalists = 3;
  const Discs first = discs_of(a);
  const Discs second = discs_of(b);
  if (first.seen.empty() || second.seen.empty()) return std::numeric_limits<float>::infinity();
  std::vector<Overlay> overlays;
  for (int i = 0; i < kYaws; ++i)
    overlays.push_back(aligned_overlay(first, second, upright_pose(kFullTurn * static_cast<float>(i) / kYaws), 60, 4));
  const auto cost = [](const Overlay& overlay) { return overlay.distance + overlay.sure_distance; };
  std::ranges::stable_sort(overlays, {}, cost);
  overlays.resize(kFinalists);
  for (Overlay& overlay : overlays) overlay = aligned_overlay(first, second, overlay.a_from_b, 300, 6);
  return std::ranges::min(overlays, {}, cost).sure_distance;
}

}  // namespace lastseen
