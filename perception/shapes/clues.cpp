#include "perception/shapes/clues.h"

namespace lastseen::shaping {
namespace {

constexpr std::size_t kSurfaceClues = 600;
constexpr std::size_t kFreeClues = 1500;

/// At most one point in each cube, so that legs count for as much when the seat was seen many times.
std::vector<SurfacePoint> evenly_spread(const std::vector<SurfacePoint>& points) {
  const Box box = bounds_of(points);
  const Grid grid = Grid::around(box, box.sizes().norm() / 50, 1);
  std::vector<bool> taken(grid.size());
  std::vector<SurfacePoint> kept;
  Random random(1);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SurfacePoint& point = points[random.bits() % points.size()];
    const int cell = grid.index(grid.nearest(point.point));
    if (!taken[cell]) kept.push_back(point);
    taken[cell] = true;
  }
  return kept;
}

Clue witnessed(Clue clue, const Scans& scans) {
  for (std::size_t i = 0; i < scans.size(); ++i) {
    const Verdict said = scans[i].judge(scans[i].frame_from_camera.inverse() * clue.point);
    const bool says_so = clue.free ? said.free && said.distance > scans[i].noise_m
                                   : said.on_object && std::abs(said.distance) < 2 * scans[i].tolerance_m();
    if (says_so) clue.witnesses |= std::uint64_t{1} << i;
    if (says_so && clue.free) clue.clearance = std::max(clue.clearance, said.distance);
  }
  return clue;
}

}  // namespace

ShapeClues clues_of(const Scans& scans) {
  const std::vector<SurfacePoint> spread = evenly_spread(points_of(scans));
  const Box box = bounds_of(spread);
  ShapeClues observed{thinned(spread, kSurfaceClues), {}, base_height(scans), box.sizes().norm()};
  observed.footprint = std::max(box.sizes().head<2>().norm(), observed.size / 50);
  observed.height = std::max(box.max().z() - observed.base, observed.size / 50);
  for (const Scan& scan : scans) {
    observed.noise += scan.noise_m / static_cast<float>(scans.size());
    observed.camera += scan.frame_from_camera.translation() / static_cast<float>(scans.size());
  }
  for (const SurfacePoint& each : observed.surface) observed.clues.push_back(witnessed({each.point}, scans));

  const Point margin = observed.size * Point(0.15F, 0.15F, 0.08F);
  Box room(box.min() - margin, box.max() + margin);
  room.min().z() = observed.base;
  Random random(2);
  for (std::size_t i = 0; i < 10 * kFreeClues && observed.clues.size() < observed.surface.size() + kFreeClues; ++i) {
    const Point part = Vec3{random.uniform(), random.uniform(), random.uniform()}.cast<float>();
    Clue clue = witnessed({room.min() + part.cwiseProduct(room.sizes()), true}, scans);
    if (clue.witnesses == 0) continue;
    float square = clue.clearance * clue.clearance;
    for (const SurfacePoint& each : spread) square = std::min(square, (each.point - clue.point).squaredNorm());
    clue.clearance = std::sqrt(square);
    // Most of them should be close to the object, where they tell shapes apart.
    if (clue.clearance < observed.size / 12 || random.chance(0.3)) observed.clues.push_back(clue);
  }
  return observed;
}

}  // namespace lastseen::shaping
