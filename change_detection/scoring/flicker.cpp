#include "change_detection/scoring/flicker.h"

#include <set>

#include "change_detection/depth/voxels.h"

namespace lastseen {
namespace {

constexpr float kFlickerCellM = 0.1F;
/// One doubt is forgotten after some fifteen sweeps.
constexpr float kFading = 0.9F;
constexpr float kForgotten = 0.2F;

}  // namespace

float flicker_at(const FlickerMap& map, const Surface& surface) {
  float sum = 0;
  for (const Sample& sample : surface.samples) {
    if (const auto found = map.find(voxel_of(sample.point, kFlickerCellM)); found != map.end()) sum += found->second;
  }
  return sum / static_cast<float>(surface.samples.size());
}

FlickerMap with_doubts(FlickerMap map, const std::vector<Surface>& doubtful) {
  for (auto& [cell, count] : map) count *= kFading;
  std::erase_if(map, [](const auto& entry) { return entry.second < kForgotten; });
  std::set<std::uint64_t> cells;
  for (const Surface& surface : doubtful) {
    for (const Sample& sample : surface.samples) cells.insert(voxel_of(sample.point, kFlickerCellM));
  }
  for (const std::uint64_t cell : cells) map[cell] += 1;
  return map;
}

}  // namespace lastseen
