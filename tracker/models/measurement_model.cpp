#include "tracker/models/measurement_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.h"

namespace lastseen {
namespace {

// Within a stay identity is certain. A finite weight lets the filter recover if no particle agrees.
constexpr double kSameStay = 1e9;
constexpr double kLeastLikelihood = 1e-30;
// The variance of a shift's end, over that of the shift: the middle of the place is in doubt too.
constexpr double kShiftAndPlace = 1.3;

/// Student's t on the floor, per square metre, with the given variance along each axis.
double planar_density(const Vec3& offset, double variance, double freedom) {
  const double scale = variance * (freedom - 2) / freedom;
  return std::pow(1 + offset.head<2>().squaredNorm() / (freedom * scale), -(freedom + 2) / 2) /
         (2 * std::numbers::pi * scale);
}

double square(double x) { return x * x; }

void add_to_trail(std::vector<Sighting>& trail, const Sighting& sighting) {
  const auto known = std::ranges::find(trail, sighting.stay, &Sighting::stay);
  if (known != trail.end()) {
    known->probability += sighting.probability;
  } else {
    trail.insert(std::ranges::upper_bound(trail, sighting.time, {}, &Sighting::time), sighting);
  }
}

void add_check(std::vector<Check>& checks, const Check& check) {
  const std::size_t count = checks.size();
  if (count >= 2 && checks[count - 1].seen == check.seen && checks[count - 2].seen == check.seen &&
      hours_between(checks[count - 2].time, checks[count - 1].time) < 1) {
    checks.pop_back();
  }
  if (checks.size() == kMaxChecks) checks.erase(checks.begin());
  checks.push_back(check);
}

/// Whether a thing that only clips or lists have reported may have stood there since before the first sweep. Change
/// detection would then say nothing of it until it left.
bool may_be_background(const Track& track) {
  return track.stay_state == StayState::kNotFollowed && !track.seen_arriving && track.habits.places.size() == 1;
}

/// How much likelier a detector's word is for a thing of which a clip or a list said `label` than for any other.
double agreement_of(const std::string& label, const Guess& category) {
  if (label.empty() || category.empty()) return 1;
  const auto vote = std::ranges::find(category, lowered(label), &Vote::word);
  return 0.3 + (vote != category.end() ? 30 * vote->weight : 0);
}

void take_sighting(Track& track, const UpdateContext& context, const Detection& detection) {
  restart(track, context.observation.time, detection.stay);
  track.stay_state = context.observation.coverage.follows_stays ? StayState::kOpen : StayState::kNotFollowed;
  const LocationId observer = context.observation.observer;
  std::erase_if(track.stays, [&](const OpenStay& open) { return open.observer == observer; });
  if (context.observation.coverage.follows_stays) track.stays.push_back({detection.stay, observer});
  track.seen_arriving = !detection.travel.isZero();
  if (!detection.size.isZero()) track.size = detection.size;
  // It may go on for as far again.
  if (detection.source == Source::kMoving)
    track.position_variance += static_cast<float>(detection.travel.squaredNorm() / 4);
  track.viewpoint = detection.viewpoint;
  if (!detection.label.empty()) track.label = detection.label;
}

}  // namespace

float confidence_in(const Detection& detection) {
  const bool vouched_for =
      !detection.name.empty() || !detection.marker.empty() || detection.apart || detection.source == Source::kPointed;
  return vouched_for ? 1 : static_cast<float>(std::clamp(detection.confidence.value_or(1), 1e-6, 1.0));
}

void restart(Track& track, Time time, StayId stay) {
  track.seen = time;
  track.stay = stay;
  static_cast<Absence&>(track) = {};
  add_check(track.checks, {time, true});
}

TrackUpdate::TrackUpdate(const Track& track, const UpdateContext& context) : track_(track), context_(context) {
  if (track.absent()) return;
  const bool in_doubt = track.existence < 1 && track.stay_state == StayState::kNotFollowed;
  existence_ =
      in_doubt ? static_cast<float>(context.belief.site().lists.chance_of_birth(track.origin)) : track.existence;
  const Coverage& coverage = context.observation.coverage;
  const double hours = hours_between(track.seen, context.observation.time);
  loses_stay_ = std::ranges::any_of(context.observation.detections, [&](const Detection& detection) {
    return detection.apart && track.is_in(detection.stay);
  });
  stay_ends_ = track.stay_state == StayState::kOpen &&
               (loses_stay_ || std::ranges::any_of(coverage.ended, [&](StayId stay) { return track.is_in(stay); }));
  extra_hours_ = stay_ends_ ? std::max(0.0, 1 - hours) : track.extra_hours;
  const MotionPrediction& where =
      motion_.emplace(track, context.rooms, context.room_count(), context.observation.time, extra_hours_, context.zone);
  roaming_here_ = where.roaming_in(context.room_index);
  was_here_ = track.room() == context.room_index;

  shifts_ = track.habits.shifts.given(context.rates.usual_shifts(context.options));
  rests_ = 0.98 * std::exp(-shifts_.per_hour() * (hours + extra_hours_));

  const double rate_here = coverage.partial ? 0 : context.detection_rate;
  if (was_here_) {
    spot_miss_ = 1 - rate_here * sees(track.position);
    if (coverage.follows_stays && track.stay_state == StayState::kOpen) {
      // Either its spot is known to be empty, so that it is still here only if it shifted out of sight, or the spot
      // was hidden, and nothing is learned.
      spot_miss_ = stay_ends_ ? (1 - rests_) * (1 - rate_here) : 1;
    } else if (coverage.follows_stays && may_be_background(track)) {
      spot_miss_ = 1;
    }
  }
  double found = where.put().sum() * (1 - spot_miss_) + roaming_here_.sum() * rate_here * context.covered;
  for (int i = 0; i < std::ssize(track.habits.places); ++i) {
    if (track.habits.places[i].room == context.room_index)
      found += where.at_place(i).sum() * rate_here * context.covered;
  }
  escaped_ = std::max({where.total() - found, where.gone() + where.put().sum() * spot_miss_, kLeastLikelihood});
  // Old looks are forgotten, and that must not make it likelier to have escaped them.
  const double before = (track.evidence - (1.0 - track.existence)) / track.existence;
  unseen_ = extra_hours_ > track.extra_hours ? escaped_ : std::clamp(before, kLeastLikelihood, escaped_);
}

double TrackUpdate::sees(const Vec3& position) const {
  const Polygon& seen = context_.observation.coverage.seen;
  return (seen.empty() || contains(seen, position.head<2>())) && !context_.room.ignores(position) ? 1 : 0;
}

double TrackUpdate::if_missed() const {
  return track_.absent() ? 1 : (1 - existence_ + existence_ * unseen_) / track_.evidence;
}

double TrackUpdate::displaced() const {
  return track_.absent() ? 0 : existence_ * (1 - motion_->put().sum() / motion_->total());
}

double TrackUpdate::existence_if_missed() const {
  return existence_ * unseen_ / (1 - existence_ + existence_ * unseen_);
}

Track TrackUpdate::missed() const {
  Track track = track_;
  if (track.absent()) return track;
  track.existence = static_cast<float>(existence_);
  track.evidence = 1 - existence_ + existence_ * unseen_;
  if (stay_ends_) track.stay_state = StayState::kEnded;
  if (loses_stay_) {
    track.stay = 0;
    track.stays.clear();
  }
  if (spot_miss_ < 0.5) add_check(track.checks, {context_.observation.time, false});
  track.extra_hours = static_cast<float>(extra_hours_);
  remember(track.misses, {context_.observation.time, static_cast<float>(spot_miss_)}, true);
  return track;
}

bool TrackUpdate::near(const Detection& detection) const {
  if (track_.absent()) return false;
  const double reach = 7 * std::sqrt(shifts_.variance() + square(context_.options.position_noise_m));
  const auto within = [&](const Vec3& spot) {
    return std::min((spot - detection.position).head<2>().norm(),
                    (spot + detection.travel - detection.position).head<2>().norm()) < reach;
  };
  return (was_here_ && within(track_.position)) || std::ranges::any_of(track_.habits.places, [&](const Place& place) {
           return place.room == context_.room_index && within(place.centre);
         });
}

TrackUpdate::Causes TrackUpdate::causes(int index) const {
  const Detection& detection = context_.observation.detections[index];
  const MotionPrediction& where = *motion_;
  Causes causes;
  if (continues(detection)) {
    causes.by_chain = (where.put() + kLeastLikelihood) * kSameStay;
    causes.rested = causes.total();
    return causes;
  }
  // Change detection would have continued its own stay of an object at rest; but not that of another location.
  const bool followed = context_.observation.coverage.follows_stays && track_.stay_state != StayState::kNotFollowed;
  const bool from_another_side =
      followed && track_.stay_state == StayState::kOpen &&
      std::ranges::count(track_.stays, context_.observation.observer, &OpenStay::observer) == 0;
  const bool seen_during_stay = detection.since && track_.seen >= *detection.since;
  if (seen_during_stay && !(from_another_side && was_here_)) return causes;
  // What was recognised has not been seen to come, so it is a known object only if that is missing or rests there.
  const bool recognized = detection.source == Source::kRecognized;
  const bool only_at_rest = seen_during_stay || (recognized && track_.stay_state != StayState::kEnded && !stay_ends_);
  if ((only_at_rest && !was_here_) || (recognized && confidence_in(detection) < 0.5F)) return causes;

  const FeatureLikelihood& feature = context_.features[index];
  const double common = context_.detection_rate * label_likelihood(track_.label, detection.label) *
                        (is_single(detection.source) ? size_likelihood(track_.size, detection.size) : 1);
  // A thing that is laid on another side has another height and width, but keeps its longest side.
  constexpr double kTurned = 0.05;
  const bool may_be_turned = std::abs(std::log(detection.size.maxCoeff() / track_.size.maxCoeff())) < 0.3;
  const double if_moved = common * (feature.if_moved(track_.appearance) +
                                    (may_be_turned ? kTurned * feature.if_turned(track_.appearance) : 0));
  const double noise = square(context_.options.position_noise_m);
  const double shift = shifts_.variance();
  const std::vector<Place>& places = track_.habits.places;

  if (was_here_) {
    const Vec3 offset = detection.position - track_.position;
    double rested = 0;
    if (from_another_side) {  // Each side's points lie up to a quarter of its size from its middle.
      rested = rests_ * if_moved * planar_density(offset, 2 * noise + detection.size.head<2>().squaredNorm() / 16, 6);
    } else if (!followed && recognized) {
      rested =
          rests_ * agreement_of(track_.label, detection.labels.category) *
          size_likelihood(track_.size, detection.size) *
          planar_density(offset, track_.position_variance + noise + detection.size.head<2>().squaredNorm() / 16, 6);
    } else if (!followed) {
      rested = rests_ * common * feature.if_rested(track_.appearance) *
               planar_density(offset, track_.position_variance + noise, 6);
    }
    if (only_at_rest) {
      causes.by_chain = where.put() * rested;
      causes.rested = causes.total();
      return causes;
    }
    const double shifted =
        (1 - rests_) * if_moved *
        planar_density(detection.position - expected_after_shift(), kShiftAndPlace * shift + noise, 6);
    causes.by_chain += where.put() * (rested + shifted);
    causes.rested = where.put().sum() * rested;
    causes.shifted = where.put().sum() * shifted;
  }
  for (int i = 0; i < std::ssize(places); ++i) {
    if (places[i].room != context_.room_index) continue;
    const PerChain mass =
        where.at_place(i) * if_moved * planar_density(detection.position - places[i].centre, 2 * shift + noise, 4);
    causes.by_chain += mass;
    causes.at_place[i] = mass.sum();
  }
  PerChain roaming = roaming_here_ * if_moved / context_.room.area;
  if (feature.kin().alike) {
    // Look-alikes share their places, so one may turn up where its own habits say that it cannot be.
    constexpr double kStray = 0.5;
    const double days = hours_between(track_.seen, context_.observation.time) / 24;
    roaming += track_.habits.chains.cast<double>() * (where.total() - where.put().sum()) * kStray / (1 + days) *
               if_moved / (context_.room_count() * context_.room.area);
  }
  if (was_here_ && !detection.travel.isZero()) {  // It was seen to set out, perhaps from this track's spot.
    roaming += where.put() * if_moved *
               planar_density(detection.position - detection.travel - track_.position,
                              track_.position_variance + noise + (1 - rests_) * shift, 6);
  }
  causes.by_chain += roaming;
  causes.roaming = roaming.sum();
  return causes;
}

double TrackUpdate::if_detected(int detection) const {
  if (track_.absent()) return 0;
  // A phantom's stay goes on like any other, but only a real thing begins another.
  const double able = continues(context_.observation.detections[detection]) ? 1
                      : track_.is_only_suspected()                          ? 0
                                                                            : track_.confidence;
  return able * existence_ * causes(detection).total() / track_.evidence;
}

double TrackUpdate::jumped_if_detected(int detection) const {
  if (track_.absent()) return 0;
  const Causes why = causes(detection);
  return why.total() > 0 ? std::max(1 - (why.rested + why.shifted) / why.total(), 0.0) : 1;
}

// A shift starts from where it was, and is drawn back to the middle of its place.
Vec3 TrackUpdate::expected_after_shift() const {
  return 0.3 * track_.position + 0.7 * track_.habits.places.front().centre;
}

Shifts TrackUpdate::shifts_in(const Causes& why, const Detection& detection) const {
  if (!(why.total() > 0)) return {};
  // A long gap cannot show more than one shift, so it counts for no more time than one takes.
  const double hours = hours_between(track_.seen, context_.observation.time);
  const double exposure = why.rested * hours + why.shifted * std::min(hours / 2, 1 / shifts_.per_hour());
  // One step of expectation-maximisation for Student's t, in which an outlier counts for less.
  const double noise = square(context_.options.position_noise_m);
  const double squares = (detection.position - expected_after_shift()).head<2>().squaredNorm();
  const double scale = (kShiftAndPlace * shifts_.variance() + noise) * 4 / 6;
  const double variance = std::max(6 * squares / (6 + squares / scale) - noise, noise) / kShiftAndPlace;
  const double count = why.shifted / why.total();
  return {count, exposure / why.total(), count * variance};
}

void TrackUpdate::teach(int detection, double weight, Rates& rates) const {
  const Causes why = causes(detection);
  if (!(why.total() > 0)) return;
  // A thing that shifts often counts for less each time, so that it does not make all others look restless.
  rates.shifts.add(shifts_in(why, context_.observation.detections[detection]),
                   weight / (1 + track_.habits.shifts.count / 4));
  if (context_.observation.coverage.follows_stays || context_.observation.coverage.partial) return;
  const double in_place = weight * (why.rested + why.shifted) / why.total();
  rates.hits += in_place;
  rates.misses += in_place * static_cast<double>(track_.misses.size());
}

Track TrackUpdate::detected(int index) const {
  const Detection& detection = context_.observation.detections[index];
  const Causes why = causes(index);
  const double total = std::max(why.total(), std::numeric_limits<double>::min());
  const double rested = why.rested / total;
  const double noise = square(context_.options.position_noise_m);

  Track track = track_;
  track.existence = 1;
  track.confidence = confidence_if_detected(index);
  if (!continues(detection)) {  // Another view of the same stay is not fresh evidence about appearance.
    track.appearance = track_.appearance.updated(detection.feature, static_cast<float>(rested));
    track.learn_labels(detection);
    add_to_trail(track.trail, {detection.stay, context_.observation.time, 1});
  } else if (!detection.label.empty() && detection.label != track_.label) {  // A model was registered since.
    track.category.add(category_of(detection));
  }
  // The Kalman update if it rested and the detection itself if it moved, reduced to one Gaussian.
  const double gain = track_.position_variance / (track_.position_variance + noise);
  const Vec3 pull = (1 - gain) * (track_.position - detection.position);
  track.position = detection.position + rested * pull;
  track.position_variance = static_cast<float>(noise * (rested * gain + 1 - rested) +
                                               rested * (1 - rested) * pull.head<2>().squaredNorm() / 2);

  Habits& habits = track.habits;
  habits.shifts.add(shifts_in(why, detection));
  habits.weigh_chains(why.by_chain);
  const bool jumped = (why.rested + why.shifted) / total < 0.5;
  if (jumped) {
    const auto place = static_cast<int>(std::ranges::max_element(why.at_place) - why.at_place.begin());
    if (why.at_place[place] > why.roaming) {
      habits.arrive_at(place);
    } else {
      habits.arrive_near(context_.room_index, detection.position);
    }
  }
  habits.sighted(detection.position, context_.observation.time, 1 - rested,
                 jumped ? std::nullopt : std::optional(track_.seen), context_.zone);
  if (rested < 0.5) track.stays.clear();
  take_sighting(track, context_, detection);
  return track;
}

Track first_track(const UpdateContext& context, int index, double existence, const Origin& origin) {
  const Detection& detection = context.observation.detections[index];
  std::vector<ObjectId> alike = context.features[index].kin().members;
  if (const Guess category = category_of(detection); !category.empty() && category.front().weight >= kLikelyCategory) {
    for (const ObjectId id : context.belief.oldest_of_category(category.front().word)) {
      if (std::ranges::count(alike, id) == 0) alike.push_back(id);
    }
  }
  std::vector<const Habits*> kin;
  for (const ObjectId id : alike) kin.push_back(&context.belief.find(id)->likeliest().habits);
  Track track;
  track.existence = std::max(static_cast<float>(existence), 1e-9F);
  track.confidence = confidence_in(detection);
  track.suspected = detection.source == Source::kRecognized && track.confidence < 0.5F;
  track.origin = origin;
  track.position = detection.position;
  track.position_variance = static_cast<float>(square(context.options.position_noise_m));
  track.appearance = Appearance::from(detection.feature);
  track.habits = Habits::first_seen(context.room_index, detection.position, context.observation.time, kin,
                                    context.observation.coverage.follows_stays, context.zone);
  track.trail = {{detection.stay, context.observation.time, 1}};
  if (!context.room.looks.empty() && !detection.since && detection.source != Source::kRecognized)
    track.checks.push_back({context.room.looks.back().time, false});
  track.learn_labels(detection);
  take_sighting(track, context, detection);
  return track;
}

void blend(Track& track, const Track& other, double share) {
  const auto part = static_cast<float>(share);
  track.confidence += part * (other.confidence - track.confidence);
  track.position += share * (other.position - track.position);
  track.position_variance += part * (other.position_variance - track.position_variance);
  track.appearance.blend(other.appearance, part);
  track.habits.chains += part * (other.habits.chains - track.habits.chains);
  for (Sighting& sighting : track.trail) sighting.probability *= 1 - part;
  for (const Sighting& sighting : other.trail)
    add_to_trail(track.trail, {sighting.stay, sighting.time, sighting.probability * part, sighting.identity});
  std::erase_if(track.trail,
                [&](const Sighting& sighting) { return sighting.probability < 0.002F && sighting.stay != track.stay; });
}

}  // namespace lastseen
