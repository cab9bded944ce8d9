#include "perception/motion/lifting/reunion.h"

#include <algorithm>

namespace lastseen {
namespace {

/// Under 1 if `later` may be `earlier` again.
double separation_of(const Trajectory& earlier, const Trajectory& later, const CameraPath& path) {
  constexpr double kRangeError = 0.06;
  const ObjectState& end = earlier.states.back();
  const ObjectState& start = later.states.front();
  if (earlier.label != later.label || end.moving || start.moving || end.frame >= start.frame) return 1;
  const double range = path[start.frame] ? (path[start.frame]->translation() - start.box.position).norm() : 0;
  return (end.box.position - start.box.position).norm() / (end.box.size.head<2>().mean() / 2 + kRangeError * range);
}

}  // namespace

std::vector<Trajectory> reunite(std::vector<Trajectory> trajectories, const CameraPath& path) {
  std::vector<Trajectory> joined;
  for (Trajectory& later : trajectories) {
    if (later.states.empty()) continue;
    const auto separation = [&](const Trajectory& earlier) { return separation_of(earlier, later, path); };
    const auto nearest = std::ranges::min_element(joined, {}, separation);
    if (nearest == joined.end() || !(separation(*nearest) < 1)) {
      joined.push_back(std::move(later));
      continue;
    }
    for (ObjectState state = nearest->states.back(); ++state.frame < later.states.front().frame;) nearest->states.push_back(state);
    std::ranges::copy(later.states, std::back_inserter(nearest->states));
  }
  return joined;
}

}  // namespace lastseen
