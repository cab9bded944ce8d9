#include "tracker/answer.h"

#include <algorithm>
#include <cmath>

#include "tracker/whereabouts.h"

namespace lastseen {
namespace {

constexpr double kNegligible = 0.001;
constexpr std::size_t kMaxHypotheses = 10;

Vec3 spread(double horizontal_variance, double vertical_variance) {
  return {horizontal_variance, horizontal_variance, vertical_variance};
}

/// Joins places that are not distinct, keeping the likelier's description, and drops what is negligible.
void tidy(Answer& answer, double same_place_m) {
  std::ranges::stable_sort(answer.hypotheses, std::greater(), &Hypothesis::probability);
  std::vector<Hypothesis> distinct;
  for (const Hypothesis& hypothesis : answer.hypotheses) {
    const auto same = std::ranges::find_if(distinct, [&](const Hypothesis& other) {
      if (other.location != hypothesis.location || other.basis == Basis::kRoom || hypothesis.basis == Basis::kRoom)
        return false;
      // Two sightings are two places however close, but a habit is as wide as a shift.
      const bool both_seen = other.basis == Basis::kSeen && hypothesis.basis == Basis::kSeen;
      return (other.position - hypothesis.position).norm() < (both_seen ? same_place_m / 7 : same_place_m);
    });
    if (same != distinct.end()) {
      same->probability += hypothesis.probability;
    } else {
      distinct.push_back(hypothesis);
    }
  }
  std::ranges::stable_sort(distinct, std::greater(), &Hypothesis::probability);
  std::erase_if(distinct, [](const Hypothesis& hypothesis) { return hypothesis.probability < kNegligible; });
  distinct.resize(std::min(distinct.size(), kMaxHypotheses));
  answer.hypotheses = std::move(distinct);
  std::erase_if(answer.locations, [](const auto& entry) { return entry.second < kNegligible; });
}

std::optional<Time> last_look(const Room& room) {
  return room.looks.empty() ? std::nullopt : std::optional(room.looks.back().time);
}

}  // namespace

Answer answer(const Belief& belief, const Object& object, Time at, const TrackerOptions& options) {
  const Rooms& rooms = belief.rooms();
  const double noise = options.position_noise_m * options.position_noise_m;
  const double shift = options.shift_m * options.shift_m;
  Answer result;
  std::vector<double> roaming(rooms.size());
  for (std::size_t i = 0; i < object.tracks.size(); ++i) {
    const Track& track = object.tracks[i];
    if (track.absent()) continue;
    const Whereabouts where(track, rooms, static_cast<int>(rooms.size()), std::max(at, track.seen),
                            at > track.seen ? track.extra_hours : 0);
    const double weight = object.weights[i] * track.existence / track.evidence;
    const Room& room = *rooms[track.room()];
    const double shifts =
        (track.habits.shifts + 1) / (track.habits.hours_in_place + 24) * std::max(0.0, hours_between(track.seen, at));
    result.hypotheses.push_back({.location = room.location,
                                 .probability = weight * where.put().sum(),
                                 .position = track.position,
                                 .variance = spread(track.position_variance - shift * std::expm1(-shifts), noise),
                                 .basis = track.stay_state == StayState::kEnded ? Basis::kHabit : Basis::kSeen,
                                 .last_checked = track.misses.empty() ? track.seen : track.misses.back().time,
                                 .viewpoint = track.viewpoint});
    for (int j = 0; j < std::ssize(track.habits.places); ++j) {
      const Place& place = track.habits.places[j];
      result.hypotheses.push_back({rooms[place.room]->location, weight * where.at_place(j).sum(), place.centre,
                                   spread(2 * shift + noise, noise), Basis::kHabit, last_look(*rooms[place.room]),
                                   j == 0 ? track.viewpoint : std::nullopt});
    }
    for (std::size_t j = 0; j < rooms.size(); ++j) roaming[j] += weight * where.roaming_in(rooms[j].get()).sum();
    result.gone += weight * where.gone();
  }

  double total = result.gone;
  for (const Hypothesis& hypothesis : result.hypotheses) total += hypothesis.probability;
  for (const double mass : roaming) total += mass;
  for (std::size_t j = 0; j < rooms.size(); ++j) {
    const Room& room = *rooms[j];
    if (roaming[j] >= kNegligible * total) {
      result.hypotheses.push_back({room.location, roaming[j], room.centre + Vec3(0, 0, 0.5),
                                   spread(room.area / 12, 0.25), Basis::kRoom, last_look(room), std::nullopt});
    } else if (roaming[j] > 0) {
      result.locations[room.location] = roaming[j] / total;
    }
  }
  for (Hypothesis& hypothesis : result.hypotheses)
    result.locations[hypothesis.location] += hypothesis.probability /= total;
  result.gone /= total;
  tidy(result, 2 * options.shift_m);
  result.last_seen = last_seen(belief, object);
  return result;
}

LastSeen last_seen(const Belief& belief, const Object& object) {
  const Track& best = object.likeliest();
  double same_sighting = 0;
  double real = 0;
  for (std::size_t i = 0; i < object.tracks.size(); ++i) {
    real += object.tracks[i].absent() ? 0 : object.weights[i];
    same_sighting += object.tracks[i].stay == best.stay ? object.weights[i] : 0;
  }
  return {best.seen, belief.rooms()[best.room()]->location, best.stay, same_sighting / real};
}

Answer answer_between(const std::optional<PastSighting>& before, const PastSighting& after, Time at,
                      const TrackerOptions& options) {
  Answer result;
  const auto add = [&](const PastSighting& sighting, double probability) {
    const double noise = options.position_noise_m * options.position_noise_m;
    result.hypotheses.push_back({sighting.location, probability, sighting.position, spread(noise, noise), Basis::kSeen,
                                 sighting.time, sighting.viewpoint});
    result.locations[sighting.location] += probability;
  };
  if (before) {
    const double elapsed = hours_between(before->time, at) / hours_between(before->time, after.time);
    add(*before, 1 - elapsed);
    add(after, elapsed);
    result.last_seen = LastSeen{before->time, before->location, before->stay, before->probability};
  } else {
    // Before its first sighting, the chance that it had arrived falls off over about a day.
    const double arrived = std::exp(-hours_between(at, after.time) / 24);
    add(after, arrived);
    result.gone = 1 - arrived;
  }
  tidy(result, 2 * options.shift_m);
  return result;
}

}  // namespace lastseen
