#include "perception/motion/lifting/reunion.h"

#include <algorithm>

namespace lastseen {
namespace {

/// Kinds that detectors take for one another.
constexpr auto kLookalikeKinds = std::to_array<std::string_view>(
    {"|cup|glass|wine glass|can|jar|bowl|vase|bottle|", "|chair|office chair|armchair|stool|couch|bench|",
     "|dining table|coffee table|desk|", "|tv|monitor|laptop|", "|cell phone|remote|mouse|",
     "|car|van|pickup|truck|bus|", "|bicycle|motorcycle|scooter|", "|backpack|handbag|suitcase|",
     "|oven|microwave|dishwasher|", "|apple|orange|", "|fork|knife|spoon|", "|potted plant|vase|"});

bool are_alike(const Trajectory& a, const Trajectory& b) {
  constexpr double kMostSizeRatio = 1.5;
  if (a.label == b.label) return true;
  const std::string first(object_kind(a.label).name);
  const std::string second(object_kind(b.label).name);
  if (first == second) return !first.empty();
  const double ratio = a.states.back().box.size.norm() / b.states.front().box.size.norm();
  return std::max(ratio, 1 / ratio) < kMostSizeRatio &&
         std::ranges::any_of(kLookalikeKinds, [&](std::string_view kinds) {
           return kinds.find('|' + first + '|') != std::string_view::npos &&
                  kinds.find('|' + second + '|') != std::string_view::npos;
         });
}

/// Under 1 if `later` begins at rest where `earlier` ends at rest, and may be the same thing.
double separation_of(const Trajectory& earlier, const Trajectory& later, const CameraPath& path) {
  constexpr double kRangeError = 0.06;
  const ObjectState& end = earlier.states.back();
  const ObjectState& start = later.states.front();
  if (end.moving || start.moving) return 1;
  const std::optional<Pose>& pose = path[start.frame];
  const double range = pose ? (pose->translation() - start.box.position).norm() : 0;
  const double width = std::max(end.box.size.head<2>().mean(), start.box.size.head<2>().mean());
  const double separation = (end.box.position - start.box.position).norm() / (width / 2 + kRangeError * range);
  return separation < 1 && are_alike(earlier, later) ? separation : 1;
}

/// Whether some frame has a rectangle of each, and they are not of much the same pixels.
bool seen_apart(const RectangleTrack& a, const RectangleTrack& b) {
  constexpr double kDoubleOverlap = 0.5;
  return std::ranges::any_of(a.views, [&](const RectangleView& view) {
    const auto other = std::ranges::lower_bound(b.views, view.frame, {}, &RectangleView::frame);
    return other != b.views.end() && other->frame == view.frame && rectangle_overlap(view, *other) < kDoubleOverlap;
  });
}

/// The longer gives the label.
void pool_labels(Trajectory& kept, const Trajectory& other) {
  const auto share = static_cast<double>(other.states.size()) / (kept.states.size() + other.states.size());
  kept.score += share * (other.score - kept.score);
  if (other.states.size() > kept.states.size()) kept.label = other.label;
}

void rest_until(Trajectory& trajectory, int last_frame) {
  for (ObjectState state = trajectory.states.back(); ++state.frame <= last_frame;) trajectory.states.push_back(state);
}

bool always_rests(const Trajectory& trajectory) {
  return std::ranges::none_of(trajectory.states, &ObjectState::moving);
}

}  // namespace

std::vector<Trajectory> merge_doubles(std::vector<PlacedTrack> placed, const CameraPath& path) {
  std::vector<Trajectory> merged;
  std::vector<std::vector<const RectangleTrack*>> sources;
  for (PlacedTrack& next : placed) {
    Trajectory& later = next.trajectory;
    std::size_t nearest = merged.size();
    double least = 1;
    for (std::size_t i = 0; i < merged.size(); ++i) {
      if (merged[i].states.back().frame < later.states.front().frame) continue;
      const double separation = separation_of(merged[i], later, path);
      const auto apart = [&](const RectangleTrack* source) { return seen_apart(*source, *next.track); };
      if (separation >= least || !always_rests(merged[i]) || !always_rests(later) ||
          std::ranges::any_of(sources[i], apart))
        continue;
      nearest = i;
      least = separation;
    }
    if (nearest == merged.size()) {
      merged.push_back(std::move(later));
      sources.push_back({next.track});
      continue;
    }
    Trajectory& kept = merged[nearest];
    pool_labels(kept, later);
    if (later.states.size() > kept.states.size())
      for (ObjectState& state : kept.states) state.box = later.states.front().box;
    rest_until(kept, later.states.back().frame);
    sources[nearest].push_back(next.track);
  }
  return merged;
}

std::vector<Trajectory> reunite(std::vector<Trajectory> trajectories, const CameraPath& path) {
  std::vector<Trajectory> joined;
  for (Trajectory& later : trajectories) {
    if (later.states.empty()) continue;
    const auto separation = [&](const Trajectory& earlier) {
      return earlier.states.back().frame < later.states.front().frame ? separation_of(earlier, later, path) : 1;
    };
    const auto nearest = std::ranges::min_element(joined, {}, separation);
    if (nearest == joined.end() || !(separation(*nearest) < 1)) {
      joined.push_back(std::move(later));
      continue;
    }
    pool_labels(*nearest, later);
    rest_until(*nearest, later.states.front().frame - 1);
    std::ranges::copy(later.states, std::back_inserter(nearest->states));
  }
  return joined;
}

}  // namespace lastseen
