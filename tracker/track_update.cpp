#include "tracker/track_update.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lastseen {
namespace {

// Within a stay identity is certain. A finite weight lets the filter recover if no particle agrees.
constexpr double kSameStay = 1e9;
constexpr double kLeastLikelihood = 1e-30;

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

void take_sighting(Track& track, const Scene& scene, const Detection& detection) {
  track.seen = scene.observation.time;
  track.stay = detection.stay;
  track.stay_state = scene.observation.coverage.follows_stays ? StayState::kOpen : StayState::kNotFollowed;
  const LocationId observer = scene.observation.observer;
  std::erase_if(track.stays, [&](const OpenStay& open) { return open.observer == observer; });
  if (scene.observation.coverage.follows_stays) track.stays.push_back({detection.stay, observer});
  if (!detection.size.isZero()) track.size = detection.size;
  track.viewpoint = detection.viewpoint;
  if (!detection.label.empty()) track.label = detection.label;
  track.extra_hours = 0;
  track.misses.clear();
  track.evidence = 1;
}

}  // namespace

TrackUpdate::TrackUpdate(const Track& track, const Scene& scene) : track_(track), scene_(scene) {
  if (track.absent()) return;
  const Coverage& coverage = scene.observation.coverage;
  const double hours = hours_between(track.seen, scene.observation.time);
  stay_ends_ = track.stay_state == StayState::kOpen &&
               std::ranges::any_of(coverage.ended, [&](StayId stay) { return track.is_in(stay); });
  extra_hours_ = stay_ends_ ? std::max(0.0, 1 - hours) : track.extra_hours;
  const Whereabouts& where =
      whereabouts_.emplace(track, scene.rooms, scene.room_count(), scene.observation.time, extra_hours_);
  roaming_here_ = where.roaming_in(&scene.room);
  was_here_ = track.room() == scene.room_index;

  // The object's own count of shifts, with the site's rate as a prior worth two shifts.
  const double site_rate = scene.rates.shifts / scene.rates.hours_in_place;
  const double rate = (track.habits.shifts + 2) / (track.habits.hours_in_place + 2 / site_rate);
  rests_ = 0.98 * std::exp(-rate * (hours + extra_hours_));

  const double rate_here = coverage.partial ? 0 : scene.options.detection_rate;
  if (was_here_) {
    spot_miss_ = 1 - rate_here * sees(track.position);
    if (coverage.follows_stays && track.stay_state == StayState::kOpen) {
      // Either its spot is known to be empty, so that it is still here only if it shifted out of sight, or the spot
      // was hidden, and nothing is learned.
      spot_miss_ = stay_ends_ ? (1 - rests_) * (1 - rate_here) : 1;
    }
  }
  double found = where.put().sum() * (1 - spot_miss_) + roaming_here_.sum() * rate_here * scene.covered;
  for (int i = 0; i < std::ssize(track.habits.places); ++i) {
    if (track.habits.places[i].room == scene.room_index) found += where.at_place(i).sum() * rate_here * scene.covered;
  }
  escaped_ = std::max({where.total() - found, where.gone() + where.put().sum() * spot_miss_, kLeastLikelihood});
}

double TrackUpdate::sees(const Vec3& position) const {
  const Polygon& seen = scene_.observation.coverage.seen;
  return seen.empty() || contains(seen, position.head<2>()) ? 1 : 0;
}

double TrackUpdate::if_missed() const {
  return track_.absent() ? 1 : (1 - track_.existence + track_.existence * escaped_) / track_.evidence;
}

double TrackUpdate::existence_if_missed() const {
  return track_.existence * escaped_ / (1 - track_.existence + track_.existence * escaped_);
}

Track TrackUpdate::missed() const {
  Track track = track_;
  if (track.absent()) return track;
  track.evidence *= if_missed();
  if (stay_ends_) track.stay_state = StayState::kEnded;
  track.extra_hours = static_cast<float>(extra_hours_);
  remember(track.misses, {scene_.observation.time, static_cast<float>(spot_miss_)});
  return track;
}

bool TrackUpdate::near(const Detection& detection) const {
  const double reach = 7 * std::hypot(scene_.options.shift_m, scene_.options.position_noise_m);
  const auto within = [&](const Vec3& spot) { return (spot - detection.position).head<2>().norm() < reach; };
  return (was_here_ && within(track_.position)) || std::ranges::any_of(track_.habits.places, [&](const Place& place) {
           return place.room == scene_.room_index && within(place.centre);
         });
}

TrackUpdate::Causes TrackUpdate::causes(int index) const {
  const Detection& detection = scene_.observation.detections[index];
  const Whereabouts& where = *whereabouts_;
  Causes causes;
  if (continues(detection)) {
    causes.by_chain = (where.put() + kLeastLikelihood) * kSameStay;
    causes.rested = causes.total();
    return causes;
  }
  // Change detection would have continued its own stay of an object at rest; but not that of another location.
  const bool followed = scene_.observation.coverage.follows_stays && track_.stay_state != StayState::kNotFollowed;
  const bool from_another_side =
      followed && track_.stay_state == StayState::kOpen &&
      std::ranges::count(track_.stays, scene_.observation.observer, &OpenStay::observer) == 0;
  const bool seen_during_stay = detection.since && track_.seen >= *detection.since;
  if (seen_during_stay && !(from_another_side && was_here_)) return causes;

  const FeatureLikelihood& feature = scene_.features[index];
  const double common = scene_.options.detection_rate * label_likelihood(track_.label, detection.label) *
                        (detection.source == Source::kSupplied ? size_likelihood(track_.size, detection.size) : 1);
  const double if_moved = common * feature.if_moved(track_.appearance);
  const double noise = square(scene_.options.position_noise_m);
  const double shift = square(scene_.options.shift_m);
  const std::vector<Place>& places = track_.habits.places;

  if (was_here_) {
    const Vec3 offset = detection.position - track_.position;
    double rested = 0;
    if (from_another_side) {  // Each side's points lie up to a quarter of its size from its middle.
      rested = rests_ * if_moved * planar_density(offset, 2 * noise + detection.size.head<2>().squaredNorm() / 16, 6);
    } else if (!followed) {
      rested = rests_ * common * feature.if_rested(track_.appearance) *
               planar_density(offset, track_.position_variance + noise, 6);
    }
    if (seen_during_stay) {
      causes.by_chain = where.put() * rested;
      causes.rested = causes.total();
      return causes;
    }
    // A shift starts from where it was, and is drawn back to the middle of its place.
    const Vec3 expected = 0.3 * track_.position + 0.7 * places.front().centre;
    const double shifted =
        (1 - rests_) * if_moved * planar_density(detection.position - expected, 1.3 * shift + noise, 6);
    causes.by_chain += where.put() * (rested + shifted);
    causes.rested = where.put().sum() * rested;
    causes.shifted = where.put().sum() * shifted;
  }
  for (int i = 0; i < std::ssize(places); ++i) {
    if (places[i].room != scene_.room_index) continue;
    const PerChain mass =
        where.at_place(i) * if_moved * planar_density(detection.position - places[i].centre, 2 * shift + noise, 4);
    causes.by_chain += mass;
    causes.at_place[i] = mass.sum();
  }
  const PerChain roaming = roaming_here_ * if_moved / scene_.room.area;
  causes.by_chain += roaming;
  causes.roaming = roaming.sum();
  return causes;
}

double TrackUpdate::if_detected(int detection) const {
  return track_.absent() ? 0 : track_.existence * causes(detection).total() / track_.evidence;
}

std::pair<double, double> TrackUpdate::shifts_and_hours(int detection) const {
  const Causes why = causes(detection);
  if (!(why.total() > 0)) return {0, 0};
  // A long gap cannot show more than one shift, so it counts for no more time than one takes.
  const double hours = hours_between(track_.seen, scene_.observation.time);
  const double exposure =
      why.rested * hours + why.shifted * std::min(hours / 2, scene_.rates.hours_in_place / scene_.rates.shifts);
  return {why.shifted / why.total(), exposure / why.total()};
}

Track TrackUpdate::detected(int index) const {
  const Detection& detection = scene_.observation.detections[index];
  const Causes why = causes(index);
  const double total = std::max(why.total(), std::numeric_limits<double>::min());
  const double rested = why.rested / total;
  const double noise = square(scene_.options.position_noise_m);

  Track track = track_;
  track.existence = 1;
  if (!continues(detection)) {  // Another view of the same stay is not fresh evidence about appearance.
    track.appearance = track_.appearance.updated(detection.feature, static_cast<float>(rested));
    add_to_trail(track.trail, {detection.stay, scene_.observation.time, 1});
  }
  // The Kalman update if it rested and the detection itself if it moved, reduced to one Gaussian.
  const double gain = track_.position_variance / (track_.position_variance + noise);
  const Vec3 pull = (1 - gain) * (track_.position - detection.position);
  track.position = detection.position + rested * pull;
  track.position_variance = static_cast<float>(noise * (rested * gain + 1 - rested) +
                                               rested * (1 - rested) * pull.head<2>().squaredNorm() / 2);

  Habits& habits = track.habits;
  const auto [shifts, hours] = shifts_and_hours(index);
  habits.shifts += static_cast<float>(shifts);
  habits.hours_in_place += static_cast<float>(hours);
  habits.weigh_chains(why.by_chain);
  if ((why.rested + why.shifted) / total < 0.5) {
    const auto place = static_cast<int>(std::ranges::max_element(why.at_place) - why.at_place.begin());
    if (why.at_place[place] > why.roaming) {
      habits.arrive_at(place);
    } else {
      habits.arrive_near(scene_.room_index, detection.position);
    }
  }
  habits.sighted(detection.position, scene_.observation.time, 1 - rested);
  if (rested < 0.5) track.stays.clear();
  take_sighting(track, scene_, detection);
  return track;
}

Track first_track(const Scene& scene, int index, double existence) {
  const Detection& detection = scene.observation.detections[index];
  Track track{.existence = std::max(static_cast<float>(existence), 1e-9F),
              .position = detection.position,
              .position_variance = static_cast<float>(square(scene.options.position_noise_m)),
              .appearance = Appearance::from(detection.feature),
              .habits = Habits::first_seen(scene.room_index, detection.position, scene.observation.time,
                                           scene.observation.coverage.follows_stays),
              .trail = {{detection.stay, scene.observation.time, 1}}};
  take_sighting(track, scene, detection);
  return track;
}

void blend(Track& track, const Track& other, double share) {
  const auto part = static_cast<float>(share);
  track.position += share * (other.position - track.position);
  track.position_variance += part * (other.position_variance - track.position_variance);
  track.appearance.blend(other.appearance, part);
  track.habits.chains += part * (other.habits.chains - track.habits.chains);
  for (Sighting& sighting : track.trail) sighting.probability *= 1 - part;
  for (const Sighting& sighting : other.trail)
    add_to_trail(track.trail, {sighting.stay, sighting.time, sighting.probability * part});
  std::erase_if(track.trail,
                [&](const Sighting& sighting) { return sighting.probability < 0.002F && sighting.stay != track.stay; });
}

}  // namespace lastseen
