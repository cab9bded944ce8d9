#include "change_detection/survey/frame_choice.h"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>

#include "change_detection/depth/voxels.h"
#include "change_detection/parallel.h"

namespace lastseen {
namespace {

constexpr float kSurveyCellM = 0.25F;
constexpr float kSurveyRangeM = 4.5F;
/// From further than this, small things have too few pixels for the detector.
constexpr float kSharpRangeM = 1.6F;
constexpr float kRunsPerRoom = 25;
constexpr float kRoomM2 = 30;
/// One sweep leaves some of the budget for what it has not seen.
constexpr float kShareAtOnce = 0.8F;
constexpr float kLeastNewShare = 0.5F;

/// The cells that a view shows, each with how well, from 0 to 1.
using CellQualities = std::map<std::uint64_t, float>;

CellQualities cells_in(const View& view) {
  CellQualities cells;
  for (const Point& point : probe_points(view)) {
    const float range = (point - view.eye()).norm();
    if (range < kSurveyRangeM) cells[voxel_of(point, kSurveyCellM)] = std::min(1.0F, kSharpRangeM / range);
  }
  return cells;
}

void add_floor_cells(const View& view, std::vector<std::uint64_t>& cells) {
  for (const Point& point : probe_points(view)) {
    for (const Point& each : {point, Point((point + view.eye()) / 2)}) {
      if ((point - view.eye()).norm() < kSurveyRangeM) cells.push_back(voxel_of({each.x(), each.y(), 0}, kSurveyCellM));
    }
  }
}

void sort_uniquely(std::vector<std::uint64_t>& cells) {
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
}

}  // namespace

Views frames_to_survey(const Views& sweep, const Surveyed& surveyed, ImageSource& images) {
  Views views = sweep;
  std::erase_if(views, [](const View& view) { return view.key().frame.color.name.empty(); });
  std::vector<CellQualities> fresh = parallel_map(views, [&](const View& view) {
    CellQualities cells = cells_in(images.load(view));
    const auto all = static_cast<float>(cells.size());
    std::erase_if(cells, [&](const auto& cell) { return std::ranges::binary_search(surveyed.cells, cell.first); });
    return static_cast<float>(cells.size()) >= kLeastNewShare * all ? cells : CellQualities();
  });
  std::vector<std::uint64_t> floor = surveyed.floor;
  for (std::size_t i = 0; i < views.size(); ++i) {
    if (!fresh[i].empty()) add_floor_cells(images.load(views[i]), floor);
  }
  sort_uniquely(floor);
  const float budget =
      kRunsPerRoom * std::max(1.0F, static_cast<float>(floor.size()) * kSurveyCellM * kSurveyCellM / kRoomM2);
  const float runs = std::min(kShareAtOnce * budget, budget - static_cast<float>(surveyed.runs));

  // Greedy cover. A good look at a cell halves the worth of another, so things are seen from more than one side.
  Views chosen;
  std::unordered_map<std::uint64_t, float> covered;
  for (float first_gain = 0; static_cast<float>(chosen.size() + 1) <= runs;) {
    std::pair<float, std::size_t> best(0, 0);
    for (std::size_t i = 0; i < fresh.size(); ++i) {
      float gain = 0;
      for (const auto& [cell, quality] : fresh[i]) gain += quality * quality * (1 - covered[cell]);
      if (gain > best.first) best = {gain, i};
    }
    first_gain = std::max(first_gain, best.first);
    if (best.first <= 0.06F * first_gain) break;
    for (const auto& [cell, quality] : fresh[best.second]) covered[cell] += quality / 2 * (1 - covered[cell]);
    fresh[best.second].clear();
    chosen.push_back(images.load(views[best.second]));
  }
  return chosen;
}

void mark_surveyed(const View& view, Surveyed& surveyed) {
  surveyed.runs += 1;
  for (const auto& [cell, quality] : cells_in(view)) surveyed.cells.push_back(cell);
  add_floor_cells(view, surveyed.floor);
  sort_uniquely(surveyed.cells);
  sort_uniquely(surveyed.floor);
}

}  // namespace lastseen
