#include "tracker/association/fleets.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "core/disjoint_sets.h"
#include "tracker/state/identity.h"

namespace lastseen {
namespace {

struct Contender {
  int prediction = 0;
  Marginals::Edge edge;
};

/// For each detection that is likely some known object but not surely one of them, those that it may well be.
std::vector<std::vector<Contender>> contenders_of(const Scores& scores) {
  std::vector<std::vector<Contender>> contenders(scores.newborn.size());
  for (int i = 0; i < std::ssize(scores.predictions); ++i) {
    for (const Marginals::Edge& edge : scores.marginals.edges[i]) contenders[edge.detection].push_back({i, edge});
  }
  for (std::size_t index = 0; index < contenders.size(); ++index) {
    double best = 0;
    for (const Contender& each : contenders[index]) best = std::max(best, each.edge.probability);
    const bool contested = best < 0.9 && scores.marginals.unclaimed[index] < 0.8;
    std::erase_if(contenders[index],
                  [&](const Contender& each) { return !contested || each.edge.probability < 0.05 * best; });
  }
  return contenders;
}

/// About which of them it is.
double entropy_of(const std::vector<Contender>& contenders) {
  double claimed = 0;
  for (const Contender& each : contenders) claimed += each.edge.probability;
  double entropy = 0;
  for (const Contender& each : contenders) entropy -= each.edge.probability * std::log(each.edge.probability / claimed);
  return entropy;
}

/// Leaves each detection to one contender, likeliest pairs first, with the weight of them all.
void share_out(const std::vector<int>& detections, const std::vector<std::vector<Contender>>& contenders,
               Scores& scores) {
  std::vector<Contender> pairs;
  for (const int index : detections) std::ranges::copy(contenders[index], std::back_inserter(pairs));
  std::ranges::stable_sort(pairs, std::greater(), [](const Contender& each) { return each.edge.probability; });
  std::map<int, std::pair<int, double>> owners;  // By detection, with the factor on its weight.
  for (const auto& [prediction, edge] : pairs) {
    if (scores.predictions[prediction].in_crowd || owners.contains(edge.detection)) continue;
    double weight = 0;
    for (const Contender& each : contenders[edge.detection]) weight += each.edge.weight;
    owners[edge.detection] = {prediction, weight / edge.weight};
    scores.predictions[prediction].in_crowd = true;
  }
  for (const int index : detections) owners.try_emplace(index, -1, 0);
  for (int i = 0; i < std::ssize(scores.targets); ++i) {
    for (std::vector<Choice>& choices : scores.targets[i].choices) {
      for (Choice& choice : choices) {
        if (const auto owner = owners.find(choice.detection); owner != owners.end())
          choice.weight *= owner->second.first == i ? owner->second.second : 0;
      }
      std::erase_if(choices, [](const Choice& choice) { return choice.detection != kMissed && choice.weight == 0; });
    }
  }
}

/// A crowd has more ways to share out its detections than particles can hold. Its members join one of the `fleets`.
void settle_crowds(Scores& scores, const UpdateContext& context, DisjointSets& fleets) {
  const std::vector<std::vector<Contender>> contenders = contenders_of(scores);
  DisjointSets rivals(scores.predictions.size());
  for (const std::vector<Contender>& some : contenders) {
    for (const Contender& each : some) rivals.join(each.prediction, some.front().prediction);
  }
  std::map<int, std::vector<int>> contested;
  for (int index = 0; index < std::ssize(contenders); ++index) {
    if (!contenders[index].empty()) contested[rivals.find(contenders[index].front().prediction)].push_back(index);
  }
  bool changed = false;
  for (const auto& [first, detections] : contested) {
    double entropy = 0;
    bool alike = true;
    std::set<int> members;
    for (const int index : detections) {
      entropy += entropy_of(contenders[index]);
      alike = alike && context.features[index].kin().alike;
      for (const Contender& each : contenders[index]) members.insert(each.prediction);
    }
    if (entropy < std::log(context.options.particles / 3.0) || detections.size() < 2 ||
        (!alike && std::ssize(members) <= context.options.max_group))
      continue;
    share_out(detections, contenders, scores);
    for (const int member : members) fleets.join(first, member);
    changed = true;
  }
  if (changed) scores.propagate();
}

/// Joins those that may have caused one detection, and that nothing tells apart.
void join_lookalikes(const Scores& scores, const UpdateContext& context, DisjointSets& fleets) {
  std::vector<int> first(scores.newborn.size(), -1);
  for (int i = 0; i < std::ssize(scores.predictions); ++i) {
    const Track& track = scores.predictions[i].object->likeliest();
    for (const Marginals::Edge& edge : scores.marginals.edges[i]) {
      const Detection& detection = context.observation.detections[edge.detection];
      const Kin& kin = context.features[edge.detection].kin();
      if (!kin.alike || scores.predictions[i].proof != nullptr || track.appearance.space != detection.feature.space ||
          !kin.holds(track.appearance.look, track.appearance.look_variance) ||
          label_likelihood(track.label, detection.label) < 1 || size_likelihood(track.size, detection.size) < 1)
        continue;
      if (first[edge.detection] < 0) first[edge.detection] = i;
      fleets.join(first[edge.detection], i);
    }
  }
}

/// The chance that it is somewhere in the site, away from any known spot, if it is missed.
double chance_adrift(const TrackUpdate& update) {
  return update.lost_if_missed() ? std::max(update.present_if_missed() - update.put_if_missed(), 0.0) : 0;
}

/// The filter takes a thing that arrives for the one whose habit that is. But the habits of look-alikes are those of
/// their fleet, so it may be any that is on its way.
void find_travellers(const std::vector<int>& members, Scores& scores, const Belief& belief) {
  Shares sum;
  double total = 0;
  bool arrival = false;
  std::vector<int> travellers;
  for (const int i : members) {
    const Scores::TargetPrediction& prediction = scores.predictions[i];
    if (prediction.object->existence < 0.9) continue;  // Its shares would vanish with it.
    double missed = 1;
    double jumped = 0;
    for (const Marginals::Edge& edge : scores.marginals.edges[i]) {
      missed -= edge.probability;
      if (edge.probability > 0.01)
        jumped += edge.probability * prediction.likeliest().jumped_if_detected(edge.detection);
    }
    const bool arrives = prediction.in_crowd || jumped > 0.5;
    const double away =
        (prediction.in_crowd ? 1 - missed : jumped) + std::max(missed, 0.0) * chance_adrift(prediction.likeliest());
    if (!arrives && !(missed > 0.5 && prediction.likeliest().lost_if_missed())) continue;
    arrival = arrival || arrives;
    travellers.push_back(i);
    add_shares(sum, shares_of(belief, *prediction.object, prediction.object->likeliest()), away);
    total += away;
  }
  if (!arrival || travellers.size() < 2 || sum.empty()) return;
  for (Share& share : sum) share.chance /= static_cast<float>(total);
  for (const int i : travellers) {
    scores.predictions[i].travellers = sum;
    scores.predictions[i].concerned = true;
  }
}

/// Clutter comes singly, and deliveries do not.
void find_deliveries(Scores& scores, const UpdateContext& context) {
  const std::vector<Detection>& detections = context.observation.detections;
  std::vector<std::pair<Appearance, std::vector<int>>> batches;
  const auto belongs = [&](int index, const auto& batch) {
    return batch.first.space == detections[index].feature.space &&
           detections[batch.second.front()].label == detections[index].label &&
           context.features[index].fits(batch.first);
  };
  for (int index = 0; index < std::ssize(detections); ++index) {
    const Detection& detection = detections[index];
    if (scores.marginals.unclaimed[index] < 0.5 || scores.origins[index].births > 0 || scores.newborn[index] == 1 ||
        (detection.feature.space.empty() && detection.label.empty()))
      continue;
    auto batch = std::ranges::find_if(batches, [&](const auto& each) { return belongs(index, each); });
    if (batch == batches.end()) batch = batches.insert(batch, {Appearance::from(detection.feature), {}});
    batch->second.push_back(index);
    batch->first.blend(Appearance::from(detection.feature), 1 / static_cast<float>(batch->second.size()));
  }
  // One that differed from the first of a batch by chance may well be like its mean.
  for (auto batch = batches.begin(); batch != batches.end(); ++batch) {
    for (auto later = batch + 1; later != batches.end() && !batch->second.empty(); ++later) {
      if (std::ranges::all_of(later->second, [&](int index) { return belongs(index, *batch); }))
        std::ranges::copy(std::exchange(later->second, {}), std::back_inserter(batch->second));
    }
  }
  for (const auto& [look, batch] : batches) {
    if (static_cast<double>(batch.size()) < 4 + 3 * context.rates.clutter_per_look()) continue;
    // As many known ones may have gathered here. If not, the next look confirms them.
    if (context.features[batch.front()].kin().count >= static_cast<float>(batch.size())) continue;
    for (const int index : batch) {
      scores.origins[index].births = static_cast<float>(batch.size());
      scores.newborn[index] = context.rates.chance_of_birth(scores.origins[index]);
    }
  }
}

/// Those of a prediction once one of its tracks has taken a detection, or is missed.
Shares shares_after(const Scores::TargetPrediction& prediction, int track, int detection, const Belief& belief) {
  Shares own = shares_of(belief, *prediction.object, prediction.object->tracks[track]);
  if (!prediction.travellers) return own;
  const TrackUpdate& update = prediction.updates[track];
  const double away = detection == kMissed  ? chance_adrift(update)
                      : prediction.in_crowd ? 1
                                            : update.jumped_if_detected(detection);
  return mixed(own, *prediction.travellers, away);
}

/// What has become of a target, without which member of its fleet it is.
using Fate = std::tuple<int, int, StayId>;

/// Those of the targets that exist, sorted, each with its index.
std::vector<std::pair<Fate, int>> fates_in(const AssociationHypothesis& hypothesis, const std::vector<int>& predictions,
                                           const Scores& scores) {
  std::vector<std::pair<Fate, int>> fates;
  for (int target = 0; target < std::ssize(predictions); ++target) {
    const Scores::TargetPrediction& prediction = scores.predictions[predictions[target]];
    const int track = hypothesis.tracks[target];
    const int detection = hypothesis.detections[target];
    const float existence = prediction.object->tracks[track].existence;
    if (!prediction.fleet || (detection == kMissed && existence > 0 && existence < 1)) {
      fates.push_back({{-1 - target, detection, track}, target});
    } else if (existence > 0) {
      const bool rests = detection == kMissed && !prediction.updates[track].lost_if_missed();
      fates.push_back({{*prediction.fleet, detection, rests ? prediction.object->tracks[track].stay : 0}, target});
    }
  }
  std::ranges::sort(fates);
  return fates;
}

}  // namespace

void weigh_fleets(Scores& scores, const UpdateContext& context) {
  DisjointSets fleets(scores.predictions.size());
  join_lookalikes(scores, context, fleets);
  settle_crowds(scores, context, fleets);
  for (const std::vector<int>& members : fleets.sets()) {
    if (members.size() < 2) continue;
    for (const int member : members) scores.predictions[member].fleet = members.front();
    find_travellers(members, scores, context.belief);
  }
  if (!context.observation.coverage.follows_stays) find_deliveries(scores, context);
}

JoinedShares join_permutations(std::vector<AssociationHypothesis>& hypotheses, const std::vector<int>& predictions,
                               const std::vector<int>& detections, const Scores& scores, const Belief& belief) {
  const auto has_shares = [&](int i) {
    return scores.predictions[i].fleet || scores.predictions[i].object->is_confused();
  };
  if (std::ranges::none_of(predictions, has_shares)) return {};
  std::map<std::tuple<int, int, int>, Shares> known;
  const auto shares_in = [&](const AssociationHypothesis& hypothesis, int target) -> const Shares& {
    const int detection = hypothesis.detections[target];
    const auto [entry, added] = known.try_emplace({target, hypothesis.tracks[target], detection});
    if (added)
      entry->second = shares_after(scores.predictions[predictions[target]], hypothesis.tracks[target],
                                   detection == kMissed ? kMissed : detections[detection], belief);
    return entry->second;
  };

  std::ranges::stable_sort(hypotheses, std::greater(), &AssociationHypothesis::weight);
  std::vector<AssociationHypothesis> kept;
  JoinedShares shares;
  std::map<std::vector<Fate>, std::pair<std::size_t, std::vector<int>>> sets;  // Which was kept, and its targets.
  for (const AssociationHypothesis& hypothesis : hypotheses) {
    std::vector<Fate> fates;
    std::vector<int> targets;
    for (const auto& [fate, target] : fates_in(hypothesis, predictions, scores)) {
      fates.push_back(fate);
      targets.push_back(target);
    }
    const auto [set, added] = sets.try_emplace(std::move(fates), kept.size(), targets);
    const auto& [index, heirs] = set->second;
    if (added) {
      kept.push_back({0, hypothesis.tracks, hypothesis.detections});
      shares.emplace_back(predictions.size());
    }
    kept[index].weight += hypothesis.weight;
    for (std::size_t i = 0; i < targets.size(); ++i)
      add_shares(shares[index][heirs[i]], shares_in(hypothesis, targets[i]), hypothesis.weight);
  }
  hypotheses = std::move(kept);
  return shares;
}

}  // namespace lastseen
