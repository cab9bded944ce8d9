#include "tracker/baselines/targets.h"

#include <algorithm>
#include <set>

#include "tracker/models/measurement_model.h"

namespace lastseen::paper {

double Visit::feature_noise(const Track& track, const Detection& detection) const {
  const Feature& feature = detection.feature;
  if (feature.space.empty() || feature.space != track.appearance.space) return 0;
  return feature.noise > 0 ? feature.noise * feature.noise : site.spaces.at(feature.space).noise_variance();
}

bool Visit::covers(const Track& track) const {
  const Coverage& coverage = observation.coverage;
  const bool here = !track.adrift && track.room() == room_index;
  return !coverage.partial && (!here || coverage.seen.empty() || contains(coverage.seen, track.position.head<2>()));
}

void measure(Track& track, const Visit& visit, const Detection& detection) {
  restart(track, visit.observation.time, detection.stay);
  track.habits.places.front().room = visit.room_index;
  track.habits.places.front().centre = detection.position;
  track.size = detection.size;
  track.viewpoint = detection.viewpoint;
  if (std::ranges::count(track.trail, detection.stay, &Sighting::stay) == 0)
    track.trail.push_back({detection.stay, visit.observation.time, 1});
}

void track_targets(TargetFilter filter, Visit visit, const Belief& belief, Site& site, Draft& draft) {
  for (const Detection& detection : visit.observation.detections) {
    // The name of a stay comes with each of its sightings, and marks it only at the first.
    const auto named = belief.names().find(detection.name);
    const bool marked = named != belief.names().end() && belief.find(named->second)->likeliest().is_in(detection.stay);
    if (detection.name.empty() || marked) visit.unmarked.push_back(&detection);
  }
  std::map<std::int64_t, const Group*> by_key;
  for (const auto& [name, id] : belief.names()) {
    const Group& group = *belief.objects().at(belief.survivor_of(id)).group;
    by_key[group.key()] = &group;
  }
  std::vector<const Group*> targets;
  targets.reserve(by_key.size());
  for (const auto& [key, group] : by_key) targets.push_back(group);
  if (!targets.empty()) filter(visit, targets, draft);

  for (const Detection& detection : visit.observation.detections) {
    if (std::ranges::count(visit.unmarked, &detection) > 0) continue;
    const auto named = belief.names().find(detection.name);
    Object object;
    if (named != belief.names().end()) {
      object = draft.take(belief.survivor_of(named->second));
    } else {
      object = {{.id = belief.unused_id(detection.stay), .serial = site.objects_made++, .name = detection.name}};
      object.tracks.emplace_back().existence = 1;
      object.weights = {1};
      object.existence = 1;
    }
    Track& track = object.tracks.front();
    const double noise = visit.options.paper.measurement_noise_m;
    track.position = detection.position;
    track.position_variance = static_cast<float>(noise * noise);
    track.label = detection.label;
    track.learn_labels(detection);
    track.appearance = Appearance::from(detection.feature);
    track.habits = Habits::first_seen(visit.room_index, detection.position, visit.observation.time, {}, false);
    measure(track, visit, detection);
    draft.add(alone(std::move(object)));
  }
}

}  // namespace lastseen::paper
