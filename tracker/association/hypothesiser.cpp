#include "tracker/association/hypothesiser.h"

#include <algorithm>
#include <set>
#include <unordered_map>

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
    for (int detection = 0; detection < std::ssize(detections_); ++detection) {
      if (!plain[detection] && !continued_[detection]) pair_with_lookalikes(detection);
      if (const auto named = belief_.names().find(detections_[detection].name); named != belief_.names().end()) {
        const int prediction = admit(belief_.survivor_of(named->second));
        pairs_[prediction].insert(detection);
      }
    }
    weigh();
    for (int detection = 0; detection < std::ssize(detections_); ++detection) {
      if (!detections_[detection].name.empty() || detections_[detection].apart) bind_name(detection);
    }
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
  /// looks like that very one.
  std::vector<bool> find_plain() const {
    std::vector<bool> plain(detections_.size());
    for (std::size_t i = 0; i < scores_.predictions.size(); ++i) {
      const Track& track = scores_.predictions[i].object->likeliest();
      if (track.absent() || track.room() != context_.room_index) continue;
      for (const Marginals::Edge& edge : scores_.marginals.edges[i]) {
        if (edge.probability > 0.5 && scores_.marginals.unclaimed[edge.detection] < kUnexplained)
          plain[edge.detection] = context_.features[edge.detection].fits(track.appearance);
      }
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
    // Weighing an object is costly, so leave out those that would lose even if they were known to be roaming.
    const double bar = kUnexplained * crowding_of(feature) * background(index) * context_.room.area *
                       std::max(1.0, context_.room_count() / 5.0);
    for (const ObjectId id : matches.candidates) {
      const Track& track = belief_.find(id)->likeliest();
      const bool has_place_here = std::ranges::count(track.habits.places, context_.room_index, &Place::room) > 0;
      if (!has_place_here && feature.if_moved(track.appearance) * label_likelihood(track.label, detection.label) < bar)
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
    propagate();
  }

  void propagate() { scores_.marginals = propagate_beliefs(scores_.targets, static_cast<int>(detections_.size())); }

  /// The prediction that a named detection is: the bearer of the name, or else the likeliest nameless one, if that is
  /// likelier than a new object.
  std::optional<int> owner_of(int detection) const {
    const std::string& name = detections_[detection].name;
    if (const auto named = belief_.names().find(name); named != belief_.names().end())
      return prediction_of_.at(belief_.survivor_of(named->second));
    if (detections_[detection].apart) return std::nullopt;
    std::optional<int> owner;
    double best = scores_.marginals.unclaimed[detection] * scores_.newborn[detection];
    for (int i = 0; i < std::ssize(scores_.predictions); ++i) {
      const Scores::TargetPrediction& prediction = scores_.predictions[i];
      if (!prediction.object->name.empty() || !prediction.name.empty()) continue;
      for (const Marginals::Edge& edge : scores_.marginals.edges[i]) {
        if (edge.detection == detection && edge.probability > best) {
          best = edge.probability;
          owner = i;
        }
      }
    }
    return owner;
  }

  /// A person's word is certain: the owner takes the detection in every particle, and nothing else may.
  void bind_name(int detection) {
    const std::optional<int> owner = owner_of(detection);
    for (int i = 0; i < std::ssize(scores_.predictions); ++i) {
      Target& target = scores_.targets[i];
      for (std::size_t track = 0; track < target.choices.size(); ++track) {
        std::vector<Choice>& choices = target.choices[track];
        if (i != owner) {
          std::erase_if(choices, [&](const Choice& choice) { return choice.detection == detection; });
          continue;
        }
        const auto choice = std::ranges::find(choices, detection, &Choice::detection);
        const double weight = choice == choices.end() ? 0 : choice->weight;
        // Even a track that could not have got here does, if none could.
        const bool absent = scores_.predictions[i].object->tracks[track].absent();
        choices = {{kMissed, 0}, {detection, absent ? 0 : std::max(weight, 1e-40)}};
      }
    }
    if (owner) {
      if (!belief_.names().contains(detections_[detection].name))
        scores_.predictions[*owner].name = detections_[detection].name;
      scores_.predictions[*owner].concerned = true;
    }
    scores_.newborn[detection] = 1;
    propagate();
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
