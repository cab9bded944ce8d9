#include "tracker/association/hypothesiser.h"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "tracker/association/fleets.h"
#include "tracker/association/proofs.h"

namespace lastseen {
namespace {

constexpr double kUnexplained = 0.002;      // A detection this likely to be unclaimed looks for jumps.
constexpr std::size_t kMaxNeighbours = 32;  // The most detections that one object tries for being near.

double if_lookalike(const FeatureLikelihood& feature, const UpdateContext& context) {
  // A camera finds things of any kind, while a robot's own detector knows a few.
  return feature.if_like_known(static_cast<double>(context.belief.real_objects()),
                               context.observation.coverage.follows_stays ? 40 : 5);
}

class Hypothesiser {
 public:
  Hypothesiser(const Belief& belief, UpdateContext& context)
      : belief_(belief),
        context_(context),
        detections_(context.observation.detections),
        continued_(detections_.size()) {
    scores_.origins.resize(detections_.size());
  }

  Scores run() {
    for (const ObjectId id : belief_.residents(context_.room_index)) {
      if (may_be_here(*belief_.find(id))) admit(id);
    }
    pair_with_neighbours();
    weigh();
    const std::vector<bool> plain = find_plain();
    std::map<ObjectId, std::vector<int>> by_kin;  // By its oldest member.
    for (int index = 0; index < std::ssize(detections_); ++index) {
      if (const auto bearer = belief_.bearer_of(detections_[index])) {
        const int prediction = admit(*bearer);
        pairs_[prediction].insert(index);
      } else if (!plain[index] && !continued_[index]) {
        pair_with_lookalikes(index);
        const Kin& kin = context_.features[index].kin();
        if (kin.count > static_cast<float>(context_.options.jump_candidates))
          by_kin[kin.members.front()].push_back(index);
      }
    }
    std::vector<std::vector<int>> batches;  // In an order that ids do not decide.
    for (auto& [member, indices] : by_kin) batches.push_back(std::move(indices));
    std::ranges::sort(batches);
    for (const std::vector<int>& batch : batches) pair_with_more(batch);
    weigh();
    bind_proofs(scores_, context_);
    weigh_fleets(scores_, context_);
    return std::move(scores_);
  }

 private:
  /// It was last seen here, or else something here looks enough like it to be worth weighing.
  bool may_be_here(const Object& object) const {
    constexpr double kUnlike = 1e-3;
    const auto seen_here = [&](const Track& track) { return !track.absent() && track.room() == context_.room_index; };
    return std::ranges::any_of(object.tracks, seen_here) ||
           std::ranges::any_of(context_.features, [&](const FeatureLikelihood& feature) {
             return feature.if_moved(object.likeliest().appearance) > kUnlike;
           });
  }

  /// Draws in an object's group, and returns the object's index among the predictions.
  int admit(ObjectId id) {
    if (const auto known = prediction_of_.find(id); known != prediction_of_.end()) return known->second;
    const Group& group = *belief_.objects().at(id).group;
    for (const Object& object : group.objects) {
      prediction_of_[object.id] = static_cast<int>(scores_.predictions.size());
      Scores::TargetPrediction& prediction =
          scores_.predictions.emplace_back(Scores::TargetPrediction{&object, static_cast<int>(scores_.groups.size())});
      for (const Track& track : object.tracks) {
        prediction.updates.emplace_back(track, context_);
        prediction.concerned |= !object.dormant && !track.absent() && track.room() == context_.room_index;
      }
      pairs_.emplace_back();
    }
    scores_.groups.push_back(&group);
    return prediction_of_.at(id);
  }

  void pair_with_neighbours() {
    for (std::size_t i = 0; i < scores_.predictions.size(); ++i) {
      const Scores::TargetPrediction& prediction = scores_.predictions[i];
      std::vector<std::pair<double, int>> neighbours;
      for (int index = 0; index < std::ssize(detections_); ++index) {
        const Detection& detection = detections_[index];
        if (std::ranges::any_of(prediction.updates,
                                [&](const TrackUpdate& update) { return update.continues(detection); })) {
          continued_[index] = true;
          pairs_[i].insert(index);
        } else if (std::ranges::any_of(prediction.updates,
                                       [&](const TrackUpdate& update) { return update.near(detection); })) {
          neighbours.emplace_back((detection.position - prediction.object->likeliest().position).squaredNorm(), index);
        }
      }
      std::ranges::sort(neighbours);
      neighbours.resize(std::min(neighbours.size(), kMaxNeighbours));
      for (const auto& [distance, index] : neighbours) pairs_[i].insert(index);
    }
  }

  /// The detections that need no search for jumps: each is surely some object that was last seen in this room, and
  /// looks like that very one. Only its kin can say whether looks tell it from a rival, so it must have none.
  std::vector<bool> find_plain() const {
    std::vector<int> owners(detections_.size(), -1);
    std::vector<bool> plain(detections_.size());
    const auto track_of = [&](int i) -> const Track& { return scores_.predictions[i].object->likeliest(); };
    for (int i = 0; i < std::ssize(scores_.predictions); ++i) {
      if (track_of(i).absent() || track_of(i).room() != context_.room_index) continue;
      for (const Marginals::Edge& edge : scores_.marginals.edges[i]) {
        if (edge.probability <= 0.5 || scores_.marginals.unclaimed[edge.detection] >= kUnexplained) continue;
        owners[edge.detection] = i;
        plain[edge.detection] = context_.features[edge.detection].fits(track_of(i).appearance);
      }
    }
    for (int i = 0; i < std::ssize(scores_.predictions); ++i) {
      for (const Marginals::Edge& edge : scores_.marginals.edges[i]) {
        const int index = edge.detection;
        if (!plain[index] || owners[index] == i) continue;
        const auto metres = [&](int j) {
          return (track_of(j).position - detections_[index].position).head<2>().norm();
        };
        if (edge.probability > 0.02 || metres(i) < 1 || metres(owners[index]) > 4 * context_.options.position_noise_m)
          plain[index] = !context_.features[index].fits(track_of(i).appearance);
      }
    }
    // Its owner may have shifted to a detection that is in question, and left its spot to a look-alike.
    const std::vector<bool> unrivalled = plain;
    for (int index = 0; index < std::ssize(detections_); ++index) {
      if (!plain[index]) continue;
      plain[index] = std::ranges::none_of(scores_.marginals.edges[owners[index]], [&](const Marginals::Edge& edge) {
        return !unrivalled[edge.detection] &&
               context_.features[edge.detection].fits(track_of(owners[index]).appearance);
      });
    }
    return plain;
  }

  /// Tries the objects that may have jumped to a detection. They also tell how like known kinds of thing it is.
  void pair_with_lookalikes(int index) {
    const Detection& detection = detections_[index];
    FeatureLikelihood& feature = context_.features[index];
    Gallery::Matches matches =
        belief_.gallery().search(detection.feature, detection.label, feature, context_.options.jump_candidates);
    feature.set_kin(std::move(matches.kin));
    scores_.origins[index].lookalike = static_cast<float>(if_lookalike(feature, context_));
    pair(index, matches.candidates);
  }

  /// Detections of one kind have much the same candidates, so together they need more.
  void pair_with_more(const std::vector<int>& batch) {
    constexpr std::size_t kMostForEach = 64;
    if (batch.size() < 3 || context_.options.jump_candidates == 0) return;
    const Detection& first = detections_[batch.front()];
    const std::vector<ObjectId> all = belief_.gallery()
                                          .search(first.feature, first.label, context_.features[batch.front()],
                                                  context_.options.jump_candidates + static_cast<int>(batch.size()))
                                          .candidates;
    for (std::size_t turn = 0; turn < batch.size(); ++turn) {
      std::vector<ObjectId> some(std::min(all.size(), kMostForEach));
      for (std::size_t i = 0; i < some.size(); ++i) some[i] = all[(turn + i) % all.size()];
      pair(batch[turn], some);
    }
  }

  /// Weighing an object is costly, so this leaves out those that would lose even if they were known to be roaming.
  void pair(int index, const std::vector<ObjectId>& candidates) {
    const FeatureLikelihood& feature = context_.features[index];
    const double bar = kUnexplained * crowding_of(feature) * background(index) * context_.room.area *
                       std::max(1.0, context_.room_count() / 5.0);
    for (const ObjectId id : candidates) {
      const Track& track = belief_.find(id)->likeliest();
      const bool has_place_here = std::ranges::count(track.habits.places, context_.room_index, &Place::room) > 0;
      if (!has_place_here &&
          feature.if_moved(track.appearance) * label_likelihood(track.label, detections_[index].label) < bar)
        continue;
      const int prediction = admit(id);
      pairs_[prediction].insert(index);
    }
  }

  /// A stay has passed the checks of change detection, and its ending is no sign that it never was. The exception is
  /// one with the build of a person, until a second sweep shows it.
  bool is_surely_real(int index) const {
    const Detection& detection = detections_[index];
    const bool like_a_person =
        detection.size.z() > 1 && detection.size.z() < 2.1 && detection.size.head<2>().maxCoeff() < 0.9;
    const bool seen_twice = detection.since && *detection.since < context_.observation.time;
    return !like_a_person || seen_twice || detection.source == Source::kRecognized;
  }

  /// The density of "clutter or new" at a detection. Also sets the chance of its being new.
  double background(int index) {
    const bool all_new = context_.room.looks.empty() || detections_[index].since.has_value() ||
                         detections_[index].source == Source::kRecognized;
    Origin& origin = scores_.origins[index];
    origin.births = all_new ? std::max(5.0F, static_cast<float>(detections_.size())) : 0;
    scores_.newborn[index] = context_.rates.chance_of_birth(origin);
    if (context_.observation.coverage.follows_stays) scores_.newborn[index] = is_surely_real(index) ? 1 : 0.4;
    if (detections_[index].source == Source::kFilmed) scores_.newborn[index] = 1;  // Many frames have confirmed it.
    // Of all such detections, the new objects are the share that their confidence says.
    if (detections_[index].confidence)
      return context_.rates.as_birth(origin) / confidence_in(detections_[index]) / context_.room.area;
    return (context_.rates.as_birth(origin) + context_.rates.as_clutter(origin)) / context_.room.area;
  }

  void weigh() {
    scores_.newborn.resize(detections_.size());
    std::vector<double> backgrounds(detections_.size());
    for (int index = 0; index < std::ssize(detections_); ++index) backgrounds[index] = background(index);

    scores_.targets.clear();
    for (std::size_t i = 0; i < scores_.predictions.size(); ++i) {
      const Scores::TargetPrediction& prediction = scores_.predictions[i];
      Target& target = scores_.targets.emplace_back(Target{prediction.object->weights, {}});
      for (const TrackUpdate& update : prediction.updates) {
        std::vector<Choice>& choices = target.choices.emplace_back(1, Choice{kMissed, update.if_missed()});
        for (const int index : pairs_[i]) {
          if (continued_[index] && !update.continues(detections_[index])) continue;
          const double weight = update.if_detected(index) / backgrounds[index];
          if (weight > 0) choices.push_back({index, weight});
        }
      }
    }
    scores_.propagate();
  }

  const Belief& belief_;
  UpdateContext& context_;
  const std::vector<Detection>& detections_;
  Scores scores_;
  std::unordered_map<ObjectId, int> prediction_of_;
  std::vector<std::set<int>> pairs_;  // For each prediction, the detections that it is weighed against.
  std::vector<bool> continued_;       // For each detection, whether some track is in its stay.
};

}  // namespace

double if_newborn(const FeatureLikelihood& feature, const UpdateContext& context) {
  return context.rates.of_births.ratio(if_lookalike(feature, context));
}

Scores hypothesise(const Belief& belief, UpdateContext& context) { return Hypothesiser(belief, context).run(); }

}  // namespace lastseen
