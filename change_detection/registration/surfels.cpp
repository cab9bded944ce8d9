#include "change_detection/registration/surfels.h"

#include <cmath>

#include "change_detection/depth/voxels.h"
#include "change_detection/parallel.h"
#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr int kSpacing = 3;
constexpr int kReach = 2 * kSpacing;
constexpr int kFacingUp = 4;
constexpr float kSurfelTileM = 1.6F;

/// Fits a plane to 5 x 5 readings; inverse depth is linear in the pixel on a plane.
Surfel fit_surfel(const View& view, int u, int v, float& roughness_m) {
  const RangeImage& range = view.range();
  if (u < kReach || v < kReach || u + kReach >= range.width || v + kReach >= range.height) return {};
  using Window = Eigen::Array<float, 5, 5>;
  Window inverse;
  for (int row = 0; row < 5; ++row) {
    for (int column = 0; column < 5; ++column)
      inverse(column, row) = range(u + (column - 2) * kSpacing, v + (row - 2) * kSpacing);
  }
  // Leaving out the reading opposite a hole keeps the window centred.
  const Window used = (inverse.min(inverse.reverse()) > 0).cast<float>();
  const float count = used.sum();
  if (count < 15) return {};
  inverse = 1000 * used / inverse.max(1);
  static const Window kAcross = Eigen::Array<float, 5, 1>(-2, -1, 0, 1, 2).replicate<1, 5>();
  static const Window kDown = kAcross.transpose();
  const float mean = inverse.sum() / count;
  const float mixed = (used * kAcross * kDown).sum();
  const Eigen::Matrix2f moments{{(used * kAcross.square()).sum(), mixed}, {mixed, (used * kDown.square()).sum()}};
  const Eigen::Vector2f slope = moments.inverse() * Eigen::Vector2f((inverse * kAcross).sum(), (inverse * kDown).sum());
  const float squares = (used * (inverse - mean - slope.x() * kAcross - slope.y() * kDown)).square().sum();
  const float depth = 1 / mean;
  roughness_m = std::sqrt(squares / (count - 3)) * depth * depth;

  const Camera& camera = view.camera();
  const Point ray = camera.point_at(u, v, 1);
  const float x = slope.x() / kSpacing * camera.fx;
  const float y = slope.y() / kSpacing * camera.fy;
  return {ray * depth, -Point(x, y, mean - x * ray.x() - y * ray.y()).normalized(), depth};
}

}  // namespace

int Surfel::facing() const {
  int axis = 0;
  normal.cwiseAbs().maxCoeff(&axis);
  return 2 * axis + (normal[axis] < 0 ? 1 : 0);
}

SurfelGrid fit_surfels(const View& view, const Noise& hint, float max_range_m) {
  constexpr int kStep = SurfelGrid::kStep;
  SurfelGrid grid{{(view.camera().width + kStep - 1) / kStep, (view.camera().height + kStep - 1) / kStep}};
  Image<Surfel>& surfels = grid.surfels;
  grid.roughness_m.resize(surfels.size());
  std::vector<float> levels;
  for (int i = 0; i < surfels.size(); ++i) {
    const Surfel surfel = fit_surfel(view, i % surfels.width * kStep + kStep / 2, i / surfels.width * kStep + kStep / 2,
                                     grid.roughness_m[i]);
    if (!surfel.valid() || surfel.depth > max_range_m || surfel.normal.dot(surfel.point.normalized()) > -0.2F) continue;
    surfels[i] = surfel;
    levels.push_back(grid.roughness_m[i] / hint.at(surfel.depth));
  }
  // Below the median, since curves and edges count as roughness too.
  const float most = std::max(levels.size() < 20 ? 0 : 3 * quantile_of(levels, 1 / 3.0), 1.5F);
  for (int i = 0; i < surfels.size(); ++i) {
    if (grid.roughness_m[i] > most * hint.at(surfels[i].depth)) surfels[i] = {};
  }
  return grid;
}

SurfelMap::SurfelMap(std::vector<Surfel> surfels) : surfels_(std::move(surfels)) {
  for (int i = 0; i < std::ssize(surfels_); ++i) index(i);
}

void SurfelMap::index(int surfel) {
  const Point& point = surfels_[surfel].point;
  by_voxel_[surfels_[surfel].facing()][voxel_of(point, kSpacingM)] = surfel;
  Tile& tile = tiles_[voxel_of(point, kSurfelTileM)];
  tile.box.extend(point);
  tile.members.push_back(surfel);
}

std::vector<int> SurfelMap::seen_by(const View& view) const {
  std::vector<int> seen;
  const Point eye = view.eye();
  for (const auto& [name, tile] : tiles_) {
    if (!view.may_see(tile.box.center(), tile.box.sizes().norm() / 2 + kSpacingM, 0)) continue;
    std::ranges::copy_if(tile.members, std::back_inserter(seen), [&](int member) {
      const Surfel& surfel = surfels_[member];
      return surfel.normal.dot(eye - surfel.point) > 0 && view.sees(surfel.point, 0);
    });
  }
  return seen;
}

const Surfel* SurfelMap::level_at(const Point& point) const {
  const auto found = by_voxel_[kFacingUp].find(voxel_of(point, kSpacingM));
  return found != by_voxel_[kFacingUp].end() ? &surfels_[found->second] : nullptr;
}

void SurfelMap::add(const Surfel& surfel) {
  const auto& alike = by_voxel_[surfel.facing()];
  const auto known = alike.find(voxel_of(surfel.point, kSpacingM));
  if (known == alike.end()) {
    surfels_.push_back(surfel);
    index(static_cast<int>(surfels_.size()) - 1);
  } else if (Surfel& old = surfels_[known->second]; surfel.depth < 0.6F * old.depth) {
    old = {surfel.point, surfel.normal, surfel.depth, old.color};
  }
}

std::vector<Surfel> SurfelMap::surviving(const Views& views, ImageSource& images, float min_gap_m) const {
  std::vector<const Tile*> tiles;
  for (const auto& [name, tile] : tiles_) tiles.push_back(&tile);
  const auto kept = parallel_map(tiles, [&](const Tile* tile) {
    std::vector<Point> points;
    for (const int member : tile->members) points.push_back(surfels_[member].point);
    VisibilityTest test(images.load_seeing(views, points), min_gap_m);
    std::vector<Surfel> surfels;
    for (const int member : tile->members) {
      if (test.look({surfels_[member].point}) != RayState::kThrough) surfels.push_back(surfels_[member]);
    }
    return surfels;
  });
  return flattened(kept);
}

}  // namespace lastseen
