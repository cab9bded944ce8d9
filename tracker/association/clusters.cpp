#include "tracker/association/clusters.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "core/disjoint_sets.h"
#include "tracker/association/fleets.h"
#include "tracker/association/proofs.h"
#include "tracker/state/identity.h"

namespace lastseen {
namespace {

constexpr double kMinExistence = 5e-4;

/// What a new track implies about its object, kept beside it until the tracks are pruned.
struct Prospect {
  double existence = 0;
  double put = 0;
  double present = 0;
};

/// Gives one prediction its new tracks, and each particle its choice among them. Histories that end in the same
/// detection become one track, which keeps their number bounded.
Object advance(const Scores::TargetPrediction& prediction, int target, const AssociationCluster& cluster,
               const std::vector<AssociationHypothesis>& hypotheses, const Belief& belief, Rates& rates,
               std::vector<Particle>& particles) {
  std::map<std::pair<int, int>, double> weights;  // By detection and old track.
  for (const AssociationHypothesis& hypothesis : hypotheses)
    weights[{hypothesis.detections[target], hypothesis.tracks[target]}] += hypothesis.weight;
  std::vector<std::pair<std::pair<int, int>, double>> ranked(weights.begin(), weights.end());
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.second; });

  Object object{ObjectIdentity(*prediction.object)};
  const bool vouched_for = object.is_individual() || prediction.proof != nullptr;
  Prospect mean;
  double detected = 0;
  std::map<std::pair<int, int>, std::uint16_t> new_track;  // By detection, or by old track if missed.
  const auto key = [](int detection, int track) { return std::pair(detection, detection == kMissed ? track : 0); };
  for (const auto& [cause, weight] : ranked) {
    const auto [detection, old_track] = cause;
    const TrackUpdate& update = prediction.updates[old_track];
    const auto [slot, added] = new_track.try_emplace(key(detection, old_track), object.tracks.size());
    if (detection == kMissed) {
      object.tracks.push_back(update.missed());
      object.weights.push_back(weight);
      if (object.tracks.back().absent()) continue;
      if (vouched_for) object.tracks.back().existence = object.tracks.back().confidence = 1;
      const double real = weight * object.tracks.back().confidence * (vouched_for ? 1 : update.existence_if_missed());
      mean = {mean.existence + real, mean.put + real * update.put_if_missed(),
              mean.present + real * update.present_if_missed()};
      continue;
    }
    const double real = weight * update.confidence_if_detected(cluster.detections[detection]);
    mean = {mean.existence + real, mean.put + real, mean.present + real};
    detected += weight;
    if (weight > 1e-3) update.teach(cluster.detections[detection], weight, rates);
    if (added) {
      object.tracks.push_back(update.detected(cluster.detections[detection]));
      object.weights.push_back(weight);
    } else if (const double share = weight / (object.weights[slot->second] += weight); share > 1e-3) {
      blend(object.tracks[slot->second], update.detected(cluster.detections[detection]), share);
    }
  }
  for (std::size_t i = 0; i < hypotheses.size(); ++i) {
    particles[i].tracks.push_back(new_track.at(key(hypotheses[i].detections[target], hypotheses[i].tracks[target])));
  }
  if (prediction.proof != nullptr) take_proof(belief, *prediction.proof, object);
  object.existence = vouched_for ? 1 : std::min(mean.existence, 1.0);
  object.unsettled = static_cast<float>(std::max(mean.existence - mean.put, 0.0));
  if (object.standing == Standing::kIgnored && detected > 0.5) object.standing = Standing::kListed;
  object.dormant = mean.present < 0.01 * mean.existence && mean.put < 1e-6;
  return object;
}

/// Gives each new track of a target the shares of the particles that have it.
void pass_shares(const JoinedShares& shares, int target, Group& group) {
  Object& object = group.objects[target];
  std::vector<Shares> sums(object.tracks.size());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const int track = group.particles[i].tracks[target];
    add_shares(sums[track], shares[i][target], 1 / object.weights[track]);
  }
  for (std::size_t i = 0; i < sums.size(); ++i) {
    Track& track = object.tracks[i];
    if (track.absent()) continue;
    const auto latest = std::ranges::find(track.trail, track.stay, &Sighting::stay);
    if (latest != track.trail.end() && track.misses.empty() && object.is_individual())
      latest->identity = static_cast<float>(share_of(object, sums[i]));
    set_shares(object, track, std::move(sums[i]));
  }
}

/// Adds the object that a detection is in the particles where no other takes it.
void give_birth(int detection, const AssociationCluster& cluster, const std::vector<AssociationHypothesis>& hypotheses,
                const Scores& scores, const UpdateContext& context, Site& site, Group& group) {
  std::vector<bool> taken;
  double unclaimed = 0;
  for (const AssociationHypothesis& hypothesis : hypotheses) {
    taken.push_back(std::ranges::find(hypothesis.detections, detection) != hypothesis.detections.end());
    unclaimed += taken.back() ? 0 : hypothesis.weight;
  }
  const int index = cluster.detections[detection];
  const Detection& seen = context.observation.detections[index];
  const double existence = unclaimed * scores.newborn[index] * confidence_in(seen);
  Rates& rates = site.rates(context.observation.coverage.follows_stays);
  if (scores.origins[index].births == 0) rates.clutter += unclaimed;  // Until `review` says how much was a birth.
  if (existence < kMinExistence) {
    rates.of_clutter.learn(scores.origins[index].lookalike, unclaimed);
    return;
  }
  for (std::size_t i = 0; i < hypotheses.size(); ++i) group.particles[i].tracks.push_back(taken[i] ? 1 : 0);
  Object& born = group.objects.emplace_back(Object{{.id = context.belief.unused_id(seen.stay),
                                                    .serial = site.objects_made++,
                                                    .name = seen.name,
                                                    .marker = seen.marker,
                                                    .novelty = static_cast<float>(unclaimed),
                                                    .distinct = seen.apart}});
  born.tracks = {first_track(context, index, scores.newborn[index], scores.origins[index]), Track()};
  born.existence = std::min(existence, 1.0);
}

/// A pairing is worth keeping if it would matter once the object was found missing from its place.
double least_pairing(const Scores::TargetPrediction& prediction) {
  double displaced = 0;
  for (std::size_t i = 0; i < prediction.updates.size(); ++i)
    displaced += prediction.object->weights[i] * prediction.updates[i].displaced();
  return std::clamp(0.02 * displaced, 2e-6, 2e-3);
}

/// Brings an object's part in the counts of births and clutter up to date, and says whether it is worth keeping.
bool review(Object& object, Rates& rates) {
  const bool keep = object.existence >= kMinExistence && !object.likeliest().absent();
  if (object.novelty > 0) {
    const Origin& origin = object.likeliest().origin;
    const double gain = object.existence - std::exchange(object.counted, static_cast<float>(object.existence));
    if (origin.births == 0) {
      rates.births += gain;
      rates.clutter -= gain;
    }
    const float confidence = object.likeliest().confidence;
    const bool confirmed = object.existence > 0.95 * confidence && object.likeliest().existence == 1;
    if (confirmed || !keep)
      (keep ? rates.of_births : rates.of_clutter)
          .learn(origin.lookalike, confidence * std::exchange(object.novelty, 0));
  }
  if (keep) {
    const Track& track = object.likeliest();
    if (track.existence < 1 && track.origin.births == 0)
      object.duplicate = static_cast<float>(rates.share_recognised());
    constexpr double kSoonHours = 4;
    const PerChain jumps = 1 - chance_of_no_jump(kSoonHours);
    object.unsettled +=
        static_cast<float>(object.existence * (object.likeliest().habits.chains.cast<double>() * jumps).sum());
  }
  return keep;
}

}  // namespace

std::vector<AssociationCluster> split_into_clusters(const Scores& scores, const UpdateContext& context) {
  const int max_objects = 3 * context.options.max_group;
  const auto groups = static_cast<int>(scores.groups.size());
  std::vector<std::tuple<double, int, int>> pairings;
  for (int prediction = 0; prediction < std::ssize(scores.predictions); ++prediction) {
    const double bar = least_pairing(scores.predictions[prediction]);
    for (const Marginals::Edge& edge : scores.marginals.edges[prediction]) {
      if (edge.probability > std::min(bar * crowding_of(context.features[edge.detection]), 0.1))
        pairings.emplace_back(-edge.probability, prediction, edge.detection);
    }
  }
  std::ranges::sort(pairings);

  // The nodes are the groups and then the detections.
  DisjointSets sets(groups + scores.newborn.size());
  std::vector<Eigen::Array2i> sizes(groups + scores.newborn.size(), {0, 1});  // Objects and detections.
  for (int group = 0; group < groups; ++group)
    sizes[group] = {static_cast<int>(scores.groups[group]->objects.size()), 0};
  for (const auto& [strength, prediction, detection] : pairings) {
    const int a = sets.find(scores.predictions[prediction].group);
    const int b = sets.find(groups + detection);
    const Eigen::Array2i joined = sizes[a] + sizes[b];
    if (a != b && joined[0] <= max_objects && joined[1] <= kMaxClusterDetections) sizes[sets.join(a, b)] = joined;
  }

  std::vector<int> first_prediction(groups + 1, 0);
  for (int group = 0; group < groups; ++group)
    first_prediction[group + 1] = first_prediction[group] + static_cast<int>(scores.groups[group]->objects.size());
  std::vector<AssociationCluster> clusters;
  for (const std::vector<int>& nodes : sets.sets()) {
    AssociationCluster cluster;
    for (const int node : nodes) {
      if (node >= groups) {
        cluster.detections.push_back(node - groups);
        continue;
      }
      cluster.groups.push_back(node);
      cluster.problem.groups.push_back(&scores.groups[node]->particles);
      for (int prediction = first_prediction[node]; prediction < first_prediction[node + 1]; ++prediction)
        cluster.predictions.push_back(prediction);
    }
    const bool concerned = std::ranges::any_of(
        cluster.predictions, [&](int prediction) { return scores.predictions[prediction].concerned; });
    if (cluster.detections.empty() && !concerned) continue;
    cluster.problem.detections = static_cast<int>(cluster.detections.size());
    for (const int prediction : cluster.predictions) {
      Target& target = cluster.problem.targets.emplace_back(scores.targets[prediction]);
      for (std::vector<Choice>& choices : target.choices) {
        std::erase_if(choices, [&](const Choice& choice) {
          return choice.detection != kMissed && !std::ranges::binary_search(cluster.detections, choice.detection);
        });
        for (Choice& choice : choices) {
          if (choice.detection != kMissed)
            choice.detection = static_cast<int>(std::ranges::lower_bound(cluster.detections, choice.detection) -
                                                cluster.detections.begin());
        }
      }
    }
    clusters.push_back(std::move(cluster));
  }
  return clusters;
}

std::vector<Group> update_cluster(const AssociationCluster& cluster, std::vector<AssociationHypothesis> hypotheses,
                                  const Scores& scores, const UpdateContext& context, Site& site) {
  const JoinedShares shares =
      join_permutations(hypotheses, cluster.predictions, cluster.detections, scores, context.belief);
  Rates& rates = site.rates(context.observation.coverage.follows_stays);
  Group group;
  for (const AssociationHypothesis& hypothesis : hypotheses) group.particles.push_back({hypothesis.weight, {}});
  for (int target = 0; target < std::ssize(cluster.predictions); ++target) {
    const Scores::TargetPrediction& prediction = scores.predictions[cluster.predictions[target]];
    group.objects.push_back(advance(prediction, target, cluster, hypotheses, context.belief, rates, group.particles));
    if (!shares.empty() && prediction.proof == nullptr) pass_shares(shares, target, group);
  }
  for (int detection = 0; detection < std::ssize(cluster.detections); ++detection) {
    give_birth(detection, cluster, hypotheses, scores, context, site, group);
  }
  prune(group);

  std::vector<int> kept;
  for (int member = 0; member < std::ssize(group.objects); ++member) {
    if (review(group.objects[member], rates)) kept.push_back(member);
  }
  return kept.empty() ? std::vector<Group>() : factorise(extract(group, kept), context.options.max_group);
}

}  // namespace lastseen
