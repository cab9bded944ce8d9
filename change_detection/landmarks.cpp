#include "change_detection/landmarks.h"

#include <algorithm>
#include <cmath>

#include "change_detection/voxels.h"

namespace lastseen {
namespace {

constexpr int kSpacing = 3;
constexpr int kReach = 2 * kSpacing;
constexpr std::size_t kMaxLandmarks = 40'000;

/// Fits a plane to 5 x 5 readings; inverse depth is linear in the pixel on a plane. Sets the residual in metres.
Patch fit_patch(const View& view, int u, int v, float& residual) {
  const RangeImage& range = view.range();
  if (u < kReach || v < kReach || u + kReach >= range.width || v + kReach >= range.height) return {};
  Eigen::Array<float, 5, 5> inverse;
  for (int row = 0; row < 5; ++row) {
    for (int column = 0; column < 5; ++column)
      inverse(column, row) = range(u + (column - 2) * kSpacing, v + (row - 2) * kSpacing);
  }
  if (inverse.minCoeff() == 0) return {};
  inverse = 1000 / inverse;
  const Eigen::Array<float, 5, 1> steps(-2, -1, 0, 1, 2);
  const float mean = inverse.mean();
  const float across = (inverse.colwise() * steps).sum() / 50;
  const float down = (inverse.rowwise() * steps.transpose()).sum() / 50;
  const float squares = (inverse - mean).square().sum() - 50 * (across * across + down * down);
  const float depth = 1 / mean;
  residual = std::sqrt(std::max(squares, 0.0F) / 22) * depth * depth;

  const Camera& camera = view.camera();
  const Point ray = camera.point_at(u, v, 1);
  const float x = across / kSpacing * camera.fx;
  const float y = down / kSpacing * camera.fy;
  return {ray * depth, -Point(x, y, mean - x * ray.x() - y * ray.y()).normalized(), depth};
}

}  // namespace

PatchGrid fit_patches(const View& view, const Noise& nominal, float max_range_m) {
  constexpr int kStep = PatchGrid::kStep;
  PatchGrid grid{{(view.camera().width + kStep - 1) / kStep, (view.camera().height + kStep - 1) / kStep}};
  std::vector<float> roughness(grid.patches.size());
  std::vector<float> ranked;
  for (int i = 0; i < grid.patches.size(); ++i) {
    const Patch patch = fit_patch(view, i % grid.patches.width * kStep + kStep / 2,
                                  i / grid.patches.width * kStep + kStep / 2, roughness[i]);
    if (!patch.valid() || patch.depth > max_range_m || patch.normal.dot(patch.point.normalized()) > -0.2F) continue;
    grid.patches[i] = patch;
    ranked.push_back(roughness[i] /= nominal.at(patch.depth));
  }
  if (ranked.size() >= 20) {
    // Below the median, since curves and edges count as roughness too.
    const auto third = ranked.begin() + std::ssize(ranked) / 3;
    std::ranges::nth_element(ranked, third);
    grid.roughness = *third;
  }
  for (int i = 0; i < grid.patches.size(); ++i) {
    if (roughness[i] > std::max(2 * grid.roughness, 1.0F)) grid.patches[i] = {};
  }
  return grid;
}

Landmarks::Landmarks(std::vector<Patch> patches) : patches_(std::move(patches)) {
  for (std::size_t i = 0; i < patches_.size(); ++i) by_voxel_[voxel_of(patches_[i].point, kSpacingM)] = i;
}

void Landmarks::add(const View& view, const PatchGrid& grid) {
  const LocalPose& pose = view.key().local_from_camera;
  for (const Patch& seen : grid.patches.pixels) {
    if (!seen.valid()) continue;
    const Patch patch{pose * seen.point, pose.linear() * seen.normal, seen.depth};
    const std::uint64_t voxel = voxel_of(patch.point, kSpacingM);
    if (const auto known = by_voxel_.find(voxel); known != by_voxel_.end()) {
      if (patch.depth < 0.6F * patches_[known->second].depth) patches_[known->second] = patch;
    } else if (patches_.size() < kMaxLandmarks) {
      by_voxel_[voxel] = patches_.size();
      patches_.push_back(patch);
    }
  }
}

std::vector<Patch> Landmarks::surviving(const Survey& survey, float min_gap_m) const {
  std::vector<Point> points;
  points.reserve(patches_.size());
  for (const Patch& patch : patches_) points.push_back(patch.point);
  Witnesses witnesses(survey, points, min_gap_m);
  std::vector<Patch> result;
  for (const Patch& patch : patches_) {
    if (witnesses.look({patch.point}) != Sight::kThrough) result.push_back(patch);
  }
  return result;
}

}  // namespace lastseen
