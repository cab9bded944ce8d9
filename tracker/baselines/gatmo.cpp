#include <algorithm>
#include <cmath>
#include <tuple>

#include "tracker/baselines/paper_filter.h"

namespace lastseen::paper {

void gatmo(const Visit& visit, const std::vector<const Group*>& targets, Draft& draft) {
  const PaperOptions& options = visit.options.paper;
  std::vector<Object> objects;
  for (const Group* group : targets) {
    for (const Object& object : group->objects) {
      if (!object.name.empty()) objects.push_back(draft.take(object.id));
    }
  }

  // All that have not moved come first, and then the closest looks.
  std::vector<std::tuple<bool, double, std::size_t, std::size_t>> pairs;
  for (std::size_t target = 0; target < objects.size(); ++target) {
    Track& track = objects[target].tracks.front();
    const bool here = !track.adrift && track.room() == visit.room_index;
    for (std::size_t i = 0; i < visit.unmarked.size(); ++i) {
      const Detection& detection = *visit.unmarked[i];
      const double metres = (detection.position - track.position).head<2>().norm();
      const bool at_rest =
          is_single(detection.source) ? here && metres < options.at_rest_m : track.is_in(detection.stay);
      const double noise = visit.feature_noise(track, detection);
      if (at_rest) {
        pairs.emplace_back(false, metres, target, i);
      } else if ((here || track.adrift) && noise > 0) {
        const double difference =
            std::sqrt((detection.feature.values - track.appearance.look).array().square().mean() / noise);
        if (difference < options.match_distance) pairs.emplace_back(true, difference, target, i);
      }
    }
    if (here && visit.covers(track)) track.adrift = true;  // Unless it is matched.
  }
  std::ranges::sort(pairs);
  std::vector<bool> matched(objects.size());
  std::vector<bool> explained(visit.unmarked.size());
  for (const auto& [moved, cost, target, i] : pairs) {
    if (matched[target] || explained[i]) continue;
    matched[target] = explained[i] = true;
    Track& track = objects[target].tracks.front();
    track.position = visit.unmarked[i]->position;
    measure(track, visit, *visit.unmarked[i]);
  }
  for (Object& object : objects) {
    Group group = alone(std::move(object));
    prune(group);
    draft.add(std::move(group));
  }
}

}  // namespace lastseen::paper
