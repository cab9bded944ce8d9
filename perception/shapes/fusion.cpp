#include "perception/shapes/fusion.h"

#include <algorithm>

#include "core/disjoint_sets.h"
#include "perception/shapes/decoder.h"

namespace lastseen::shaping {
namespace {

constexpr std::size_t kMostTriangles = 20'000;
constexpr float kCellsAlongDiagonal = 80;
constexpr float kFinestCellPixels = 0.8F;
// In cells.
constexpr float kSplatReach = 2;
constexpr float kSeenWithin = 1;
constexpr float kSeenOffSurface = 0.3F;

/// The scans' points, with more between neighbours that lie further apart than `spacing`, as on slanted faces.
std::vector<SurfacePoint> dense_points(const Scans& scans, float spacing) {
  constexpr int kMostBetween = 8;
  constexpr float kLongestPixels = 10;
  std::vector<SurfacePoint> points = points_of(scans);
  for (const Scan& scan : scans) {
    const auto join = [&](int a, int b) {
      if (scan.mask[a] == 0 || scan.mask[b] == 0) return;
      const SurfacePoint& from = scan.points[scan.nearest[a]];
      const Point along = scan.points[scan.nearest[b]].point - from.point;
      if (along.norm() > kLongestPixels * scan.pixel_m || std::abs(along.dot(from.normal)) > scan.pixel_m) return;
      if (std::abs(along.dot(scan.points[scan.nearest[b]].normal)) > scan.tolerance_m()) return;
      const int parts = std::min(static_cast<int>(along.norm() / spacing), kMostBetween) + 1;
      for (int i = 1; i < parts; ++i)
        points.push_back(
            {scan.frame_from_camera * (from.point + along * i / parts), scan.frame_from_camera.linear() * from.normal});
    };
    for (int i = 0; i < scan.mask.size(); ++i) {
      if (i % scan.mask.width > 0) join(i, i - 1);
      if (i >= scan.mask.width) join(i, i - scan.mask.width);
    }
  }
  return points;
}

/// In cells.
struct Measured {
  Eigen::VectorXf distance;  ///< Signed.
  Eigen::VectorXf gap;       ///< To the nearest point.
};

/// The weighted mean of the distances to the points' tangent planes. Averaging along rays instead would let a view
/// that is a pixel off erase a chair's leg.
Measured splat(const Grid& grid, const std::vector<SurfacePoint>& points) {
  Measured measured{Eigen::VectorXf::Zero(grid.size()),
                    Eigen::VectorXf::Constant(grid.size(), kSplatReach * kSplatReach)};
  Eigen::VectorXf weights = Eigen::VectorXf::Constant(grid.size(), 1e-12F);
  for (const auto& [point, normal] : points) {
    const Eigen::Array3f at = grid.coordinates(point);
    const Cell low = (at - kSplatReach).ceil().cast<int>().max(0);
    const Cell high = (at + kSplatReach).cast<int>().min(grid.counts - 1);
    for (int z = low.z(); z <= high.z(); ++z) {
      for (int y = low.y(); y <= high.y(); ++y) {
        for (int x = low.x(); x <= high.x(); ++x) {
          const Point offset = Cell(x, y, z).cast<float>() - at;
          const float near = 1 - offset.squaredNorm() / (kSplatReach * kSplatReach);
          if (near <= 0) continue;
          const int index = grid.index({x, y, z});
          const float weight = near * near * near * near;
          weights[index] += weight;
          measured.distance[index] += weight * normal.dot(offset);
          measured.gap[index] = std::min(measured.gap[index], offset.squaredNorm());
        }
      }
    }
  }
  return {measured.distance.cwiseQuotient(weights), measured.gap.cwiseSqrt()};
}

/// How far a place is inside the space that the cameras saw through; negative if it is not.
float clearance_at(const Scans& scans, const Point& place) {
  float clearance = -std::numeric_limits<float>::infinity();
  for (const Scan& scan : scans) {
    const Verdict said = scan.judge(scan.frame_from_camera.inverse() * place);
    if (said.free) clearance = std::max(clearance, said.distance - scan.tolerance_m() / 4);
  }
  return clearance;
}

Shape fuse_on(const Grid& grid, const Scans& scans, const Eigen::VectorXf& guessed, const Point& size) {
  const float side = grid.step.x();
  const Measured measured = splat(grid, dense_points(scans, side));
  const Grid guessed_grid = prior_grid(size);
  Eigen::VectorXf field(grid.size());
  for (int i = 0; i < grid.size(); ++i) {
    const Point place = grid.place(grid.cell(i));
    float guess = 1;
    if (guessed.size() > 0) {
      const Eigen::Array3f at = guessed_grid.coordinates(place);
      const Corners corners(guessed_grid, at);
      if ((at == corners.inside).all()) guess = corners.read(guessed).first * size.norm() / side;
      if (guess < 1) guess = std::max(guess, clearance_at(scans, place) / side);
    }
    const float trust = std::clamp((kSplatReach - measured.gap[i]) / (kSplatReach - kSeenWithin), 0.0F, 1.0F);
    field[i] = trust * measured.distance[i] + (1 - trust) * std::clamp(guess, -kSplatReach, kSplatReach);
    if (guessed.size() > 0) field[i] = std::max(field[i], -place.z() / side);
  }
  Shape shape{zero_surface(grid, field)};
  for (const Point& vertex : shape.mesh.vertices) {
    const Corners corners(grid, grid.coordinates(vertex));
    const bool seen = corners.read(measured.gap).first < kSeenWithin &&
                      std::abs(corners.read(measured.distance).first) < kSeenOffSurface;
    shape.seen.push_back(seen ? 1 : 0);
  }
  return shape;
}

/// For each vertex, whether the piece that it belongs to is worth showing. Carving leaves crumbs of the guess afloat.
std::vector<std::uint8_t> without_crumbs(const Shape& shape) {
  constexpr int kFewestGuessedVertices = 100;
  const auto count = static_cast<int>(shape.seen.size());
  DisjointSets pieces(count);
  for (const auto& [a, b, c] : shape.mesh.triangles) {
    pieces.join(a, b);
    pieces.join(a, c);
  }
  std::vector<int> worth(count);
  for (int i = 0; i < count; ++i) worth[pieces.find(i)] += shape.seen[i] != 0 ? kFewestGuessedVertices : 1;
  std::vector<std::uint8_t> kept(count);
  for (int i = 0; i < count; ++i) kept[i] = worth[pieces.find(i)] >= kFewestGuessedVertices ? 1 : 0;
  return kept;
}

Shape part_of(const Shape& whole, const std::vector<std::uint8_t>& kept) {
  Shape part;
  std::vector<int> renumbered(whole.seen.size(), -1);
  for (std::array<int, 3> triangle : whole.mesh.triangles) {
    if (!std::ranges::all_of(triangle, [&](int vertex) { return kept[vertex] != 0; })) continue;
    for (int& vertex : triangle) {
      if (renumbered[vertex] < 0) {
        renumbered[vertex] = static_cast<int>(part.mesh.vertices.size());
        part.mesh.vertices.push_back(whole.mesh.vertices[vertex]);
        part.seen.push_back(whole.seen[vertex]);
      }
      vertex = renumbered[vertex];
    }
    part.mesh.triangles.push_back(triangle);
  }
  return part;
}

}  // namespace

Shape fuse(const Scans& scans, const Eigen::VectorXf& guessed, const Point& size) {
  Box box = bounds_of(points_of(scans));
  if (guessed.size() > 0) {
    const Grid grid = prior_grid(size);
    box.extend(grid.origin).extend(grid.place(grid.counts - 1));
  }
  const float finest = std::ranges::min_element(scans, {}, &Scan::pixel_m)->pixel_m;
  float side = std::max(box.sizes().norm() / kCellsAlongDiagonal, kFinestCellPixels * finest);
  while (true) {
    Shape shape = fuse_on(Grid::around(box, side, kSplatReach + 0.5F), scans, guessed, size);
    shape = part_of(shape, guessed.size() == 0 ? shape.seen : without_crumbs(shape));
    if (shape.mesh.triangles.size() <= kMostTriangles) return shape;
    side *= 1.05F * std::sqrt(static_cast<float>(shape.mesh.triangles.size()) / kMostTriangles);
  }
}

}  // namespace lastseen::shaping
