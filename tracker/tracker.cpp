#include "tracker/tracker.h"

#include <algorithm>

#include "tracker/association/clusters.h"
#include "tracker/association/proofs.h"
#include "tracker/association/reidentification.h"
#include "tracker/baselines/paper_filter.h"
#include "tracker/redescription.h"
#include "tracker/state/identity.h"

namespace lastseen {
namespace {

/// Learns the feature spaces before the features are used, so that a room's second sweep is already weighed well.
void learn_features(const Belief& belief, const Observation& observation, int room, const TrackerOptions& options,
                    Site& site) {
  std::vector<const Track*> residents;
  for (const ObjectId id : belief.residents(room)) {
    const Object& object = *belief.find(id);
    // Doubtful ones too: while the noise is taken for less than it is, nothing is ever confirmed.
    if (!object.likeliest().absent() && object.likeliest().room() == room) residents.push_back(&object.likeliest());
  }
  for (const Detection& detection : observation.detections) {
    if (detection.feature.space.empty() || detection.source == Source::kPropagated) continue;
    FeatureSpace& space = site.spaces[detection.feature.space];
    if (!is_example(detection) && space.count > 0) continue;
    space.learn_population(detection.feature);
    if (has_color(detection.feature.space))
      site.spaces[kShape].learn_population(
          {kShape, detection.feature.values.head(kShapeComponents), detection.feature.noise});
    if (detection.feature.noise > 0 || residents.empty()) continue;
    const auto distance = [&](const Track* track) { return (track->position - detection.position).squaredNorm(); };
    const Track* nearest = std::ranges::min(residents, {}, distance);
    const bool in_place = std::sqrt(distance(nearest)) < 2 * options.position_noise_m;
    if (in_place && nearest->appearance.space == detection.feature.space)
      space.learn_noise(nearest->appearance, detection.feature);
  }
}

void track_open_world(UpdateContext& context, Site& site, Draft& draft) {
  for (const Detection& detection : context.observation.detections)
    context.features.push_back(site.likelihood_of(detection.feature));
  const Scores scores = hypothesise(context.belief, context);
  Random random(context.observation.sweep);
  for (const AssociationCluster& cluster : split_into_clusters(scores, context)) {
    std::vector<AssociationHypothesis> hypotheses =
        sample_hypotheses(cluster.problem, context.options.particles, random);
    for (const int group : cluster.groups) draft.remove(*scores.groups[group]);
    for (Group& group : update_cluster(cluster, std::move(hypotheses), scores, context, site))
      draft.add(std::move(group));
  }
  reidentify_new_objects(context, site, draft);
  if (!context.room.looks.empty()) site.rates(context.observation.coverage.follows_stays).count_look();
}

BeliefChange take_step(const Belief& belief, Observation observation, const TrackerOptions& options) {
  const Coverage& coverage = observation.coverage;
  const std::optional<int> known = belief.room_of(observation.location);
  const int index = known.value_or(static_cast<int>(belief.rooms().size()));
  Room room = known ? *belief.rooms()[index] : Room();
  std::erase_if(observation.detections, [&](const Detection& detection) {
    return detection.name.empty() && (room.ignores(detection.position) || is_person(category_of(detection)));
  });
  drop_conflicting_proofs(belief, observation.detections);
  room.extend(observation, options);
  Site site = belief.site();
  learn_features(belief, observation, index, options, site);

  const Rates& rates = belief.site().rates(coverage.follows_stays);
  UpdateContext context{.observation = observation,
                        .options = options,
                        .belief = belief,
                        .rooms = belief.rooms(),
                        .room = room,
                        .rates = rates,
                        .room_index = index,
                        .detection_rate = rates.detection_rate(options),
                        .covered = coverage.seen.empty() ? 1 : share_covered(room.outline, coverage.seen)};
  Draft draft(belief);
  if (options.model == "lastseen") {
    track_open_world(context, site, draft);
  } else {
    paper::track_targets(options.model == "paper" ? paper::particle_filter : paper::gatmo,
                         {observation, options, site, room, index, context.room_count()}, belief, site, draft);
  }

  if (!coverage.partial)
    remember(room.looks, {observation.time, static_cast<float>(1 - context.detection_rate * context.covered)});
  BeliefChange change = draft.finish();
  change.rooms[index] = std::make_shared<const Room>(std::move(room));
  change.site = std::make_shared<const Site>(std::move(site));
  return change;
}

/// A name or a marker may show that an object is the one which the filter follows as its look-alike. Nothing has moved
/// then, so the two exchange their tracks.
BeliefChange untangle(const Belief& belief, Observation observation, const TrackerOptions& options) {
  std::map<StayId, ObjectId> doubted;
  for (Detection& detection : observation.detections) {
    const auto bearer = belief.bearer_of(detection);
    if (!bearer || !belief.find(*bearer)->is_confused()) continue;
    doubted[detection.stay] = *bearer;
    detection.name.clear();
    detection.marker.clear();
  }
  if (doubted.empty()) return {};
  Draft draft(belief);
  std::map<ObjectId, ObjectId> passed_to;  // Who has the tracks that each had.
  for (const auto& [key, group] : take_step(belief, std::move(observation), options).groups) {
    for (const Object& taker : group ? group->objects : std::vector<Object>()) {
      const auto meant = doubted.find(taker.likeliest().stay);
      if (meant == doubted.end() || taker.weights.front() < 0.5 || taker.tracks.front().absent()) continue;
      const ObjectId bearer = meant->second;
      const bool holds_it = std::ranges::any_of(holders_of(belief, *belief.find(bearer)),
                                                [&](const Holder& holder) { return holder.object->id == taker.id; });
      const ObjectId holder = passed_to.try_emplace(taker.id, taker.id).first->second;
      if (!holds_it || holder == bearer || draft.find(holder) == nullptr) continue;
      draft.exchange(bearer, holder);
      passed_to.try_emplace(bearer, bearer);
      for (auto& [from, to] : passed_to) to = to == bearer ? holder : to == holder ? bearer : to;
      doubted.erase(meant);
    }
  }
  return draft.finish();
}

}  // namespace

BeliefChange track(const Belief& belief, Observation observation, const TrackerOptions& options) {
  BeliefChange change = belief.confused().empty() ? BeliefChange() : untangle(belief, observation, options);
  if (change.groups.empty()) return take_step(belief, std::move(observation), options);
  Belief untangled = belief;
  untangled.apply(change);
  change.then(take_step(untangled, std::move(observation), options));
  return change;
}

std::vector<Claim> changed_claims(const Belief& belief, const BeliefChange& change) {
  std::map<ObjectId, std::pair<const Object*, const Object*>> versions;
  for (const auto& [key, group] : change.groups) {
    if (const auto old = belief.group(key)) {
      for (const Object& object : old->objects) versions[object.id].first = &object;
    }
    if (!group) continue;
    for (const Object& object : group->objects) versions[object.id].second = &object;
  }

  std::vector<Claim> claims;
  for (const auto& [id, pair] : versions) {
    const auto [old, fresh] = pair;
    auto before = old != nullptr ? recent_sightings(*old) : std::map<StayId, Sighting>();
    for (const auto& [stay, sighting] : fresh != nullptr ? recent_sightings(*fresh) : std::map<StayId, Sighting>()) {
      const auto previous = before.extract(stay);
      if (!previous || previous.mapped().probability != sighting.probability ||
          previous.mapped().identity != sighting.identity)
        claims.push_back({stay, id, sighting.probability, sighting.identity});
    }
    for (const auto& [stay, sighting] : before) {
      if (fresh == nullptr || sighting.time > fresh->settled) claims.push_back({stay, id, 0});
    }
  }
  return claims;
}

}  // namespace lastseen
