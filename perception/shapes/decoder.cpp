#include "perception/shapes/decoder.h"

#include "perception/shapes/prior.h"
#include "perception/shapes/raster.h"

namespace lastseen {
namespace shaping {
namespace {

/// The cells that a distant camera sees along one of the axes. Unlike winding numbers, this needs no closed surface.
void mark_outside(const Mesh& mesh, const Grid& grid, int axis, float sign, std::vector<bool>& outside) {
  constexpr int kPixels = 80;
  constexpr float kDistance = 50;  // In sizes of the box.
  const Box box = mesh.bounds();
  Mesh cube = mesh;
  for (Point& vertex : cube.vertices) vertex = (vertex - box.center()).cwiseQuotient(box.sizes());
  LocalPose camera_from_cube = upright_pose(0, {0, 0, kDistance});
  camera_from_cube.linear() << Point::Unit((axis + 1) % 3).transpose(), sign * Point::Unit((axis + 2) % 3).transpose(),
      sign * Point::Unit(axis).transpose();
  const float focal = 0.8F * kPixels * kDistance;
  const Camera camera{kPixels, kPixels, focal, focal, (kPixels - 1) / 2.0F, (kPixels - 1) / 2.0F};
  const DepthImage depth = rasterise(cube, camera, camera_from_cube).depth;
  for (int i = 0; i < grid.size(); ++i) {
    if (outside[i]) continue;
    const Point point = camera_from_cube * (grid.place(grid.cell(i)) - box.center()).cwiseQuotient(box.sizes());
    const Eigen::Array2i pixel = (camera.project(point).array() + 0.5F).cast<int>().max(0).min(kPixels - 1);
    const float hit = depth(pixel.x(), pixel.y());
    outside[i] = hit == 0 || point.z() < hit;
  }
}

}  // namespace

Grid prior_grid(const Point& size) {
  constexpr float kMarginCells = 2.5F;
  const Point step = size / (ShapePrior::kSide - 1 - 2 * kMarginCells);
  return {Point(-size.x() / 2, -size.y() / 2, 0) - kMarginCells * step, step, Cell::Constant(ShapePrior::kSide)};
}

Eigen::VectorXf field_of(const Mesh& mesh) {
  constexpr int kSamples = 20'000;
  const Box box = mesh.bounds();
  Grid grid = prior_grid(box.sizes());
  grid.origin += Point(box.center().x(), box.center().y(), box.min().z());
  Random random(1);
  const std::vector<SurfacePoint> points = sample_surface(mesh, kSamples, random);
  const std::vector<int> nearest = nearest_points(grid, points);
  std::vector<bool> outside(grid.size());
  for (int side = 0; side < 6; ++side) mark_outside(mesh, grid, side / 2, side % 2 == 0 ? 1 : -1, outside);
  Eigen::VectorXf field(grid.size());
  for (int i = 0; i < grid.size(); ++i) {
    const float distance = (grid.place(grid.cell(i)) - points[nearest[i]].point).norm() / box.sizes().norm();
    field[i] = std::min(distance, kFieldReach) * (outside[i] ? 1.0F : -1.0F);
  }
  return field;
}

Eigen::VectorXf decode(const ShapePrior& prior, const Code& code) {
  Eigen::VectorXf field = prior.mean;
  for (int i = 0; i < field.size(); ++i) field[i] += Code::Map(&prior.basis[i * Code::SizeAtCompileTime]).dot(code);
  return field;
}

Eigen::VectorXf with_thin_parts(const Eigen::VectorXf& field) {
  constexpr float kDeepening = 0.7F;
  constexpr float kLevel = 0.001F;  // Of the diagonal.
  const Grid grid = prior_grid(Point::Ones());
  Eigen::VectorXf deepened = field.array() - kLevel;
  for (int i = 0; i < grid.size(); ++i) {
    const Cell cell = grid.cell(i);
    if ((cell == 0).any() || (cell + 1 == grid.counts).any()) continue;
    for (int axis = 0; axis < 3; ++axis) {
      const float before = field[i - grid.stride(axis)] - field[i];
      const float after = field[i + grid.stride(axis)] - field[i];
      if (before >= 0 && after >= 0) deepened[i] -= kDeepening * (before + after) / 2;
    }
  }
  return deepened;
}

}  // namespace shaping

Mesh decode_mesh(const ShapePrior& prior, const Eigen::VectorXf& code, const Point& size) {
  return shaping::zero_surface(shaping::prior_grid(size), shaping::with_thin_parts(shaping::decode(prior, code)));
}

}  // namespace lastseen
