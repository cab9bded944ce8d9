#include "tracker/queries/answer.h"

#include <algorithm>
#include <cmath>

#include "tracker/models/motion_model.h"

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
      if (other.location != hypothesis.location) return false;
      if (other.basis == Basis::kRoom || hypothesis.basis == Basis::kRoom) return other.basis == hypothesis.basis;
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

Basis basis_of(const Track& track) {
  if (track.position_variance > 0.5) return Basis::kRoom;  // It is known only to have been in there.
  return track.stay_state == StayState::kEnded ? Basis::kHabit : Basis::kSeen;
}

std::optional<Time> last_look(const Room& room) {
  return room.looks.empty() ? std::nullopt : std::optional(room.looks.back().time);
}

/// Adds the weight of being anywhere in each room. If that is under `least` even in a room that has not been searched,
/// a large site's rooms are not gone through: only those with a hypothesis get theirs, and the rest is returned.
double add_roaming(const std::vector<std::pair<double, MotionPrediction>>& predictions, const Answer& answer,
                   const Belief& belief, double least, std::vector<double>& roaming) {
  const auto in_room = [&](int room) {
    double mass = 0;
    for (const auto& [weight, where] : predictions) mass += weight * where.roaming_in(room).sum();
    return mass;
  };
  double placed = answer.gone;
  for (const Hypothesis& hypothesis : answer.hypotheses) placed += hypothesis.probability;
  double all = 0;
  for (const auto& [weight, where] : predictions) all += weight * where.total();
  const int rooms = static_cast<int>(roaming.size());
  if (predictions.empty() || rooms <= MotionPrediction::kSampledRooms || in_room(rooms) >= least * all) {
    for (int room = 0; room < rooms; ++room) roaming[room] += in_room(room);
    return 0;
  }
  double unlisted = all - placed;
  for (const Hypothesis& hypothesis : answer.hypotheses) {
    const int room = belief.room_of(hypothesis.location).value_or(0);
    if (roaming[room] == 0) unlisted -= roaming[room] = in_room(room);
  }
  return std::max(unlisted, 0.0);
}

}  // namespace

Answer answer(const Belief& belief, const Object& object, Time at, const TrackerOptions& options, Detail detail) {
  Answer result = answer_from(belief, holders_of(belief, object), at, options, detail);
  result.identity = identity_of(belief, object);
  result.last_seen = last_seen(belief, object);
  return result;
}

Answer answer_from(const Belief& belief, const std::vector<Holder>& holders, Time at, const TrackerOptions& options,
                   Detail detail) {
  const TimeZone zone(options.time_zone);
  const Rooms& rooms = belief.rooms();
  const double noise = options.position_noise_m * options.position_noise_m;
  Answer result;
  std::vector<double> roaming(rooms.size());
  std::vector<std::pair<double, MotionPrediction>> predictions;
  for (const Holder& holder : holders) {
    const Track& track = holder.followed();
    if (options.model != "lastseen") {  // These know no time, and no habits.
      if (!track.adrift) {
        result.hypotheses.push_back({rooms[track.room()]->location, holder.weight(), track.position,
                                     spread(track.position_variance, noise), basis_of(track), track.seen,
                                     track.viewpoint});
      }
      for (double& mass : roaming) mass += track.adrift ? holder.weight() / static_cast<double>(rooms.size()) : 0;
      continue;
    }
    MotionPrediction where(track, rooms, static_cast<int>(rooms.size()), std::max(at, track.seen),
                           at > track.seen ? track.extra_hours : 0, zone);
    // The looks since say which track of an object is right, but nothing about which look-alike it is.
    const double weight =
        holder.weight() / (holders.front().object == holders.back().object ? track.evidence : where.total());
    const Room& room = *rooms[track.room()];
    const Shifts local = shifts_of(track, belief.site(), options);
    const double shift = local.variance();
    const double shifts = local.per_hour() * std::max(0.0, hours_between(track.seen, at));
    result.hypotheses.push_back({.location = room.location,
                                 .probability = weight * where.put().sum(),
                                 .position = track.position,
                                 .variance = spread(track.position_variance - shift * std::expm1(-shifts), noise),
                                 .basis = basis_of(track),
                                 .last_checked = track.misses.empty() ? track.seen : track.misses.back().time,
                                 .viewpoint = track.viewpoint});
    for (int j = 0; j < std::ssize(track.habits.places); ++j) {
      const Place& place = track.habits.places[j];
      result.hypotheses.push_back({rooms[place.room]->location, weight * where.at_place(j).sum(), place.centre,
                                   spread(2 * shift + noise, noise), Basis::kHabit, last_look(*rooms[place.room]),
                                   j == 0 ? track.viewpoint : std::nullopt});
    }
    result.gone += weight * where.gone();
    result.left_site += weight * where.left_site();
    result.carried += weight * where.carried();
    predictions.emplace_back(weight, std::move(where));
  }
  const double unlisted =
      add_roaming(predictions, result, belief, detail == Detail::kBrief ? 0.005 : kNegligible, roaming);
  return completed(std::move(result), belief, roaming, options, unlisted);
}

Answer completed(Answer answer, const Belief& belief, const std::vector<double>& roaming, const TrackerOptions& options,
                 double unlisted) {
  double total = answer.gone + unlisted;
  for (const Hypothesis& hypothesis : answer.hypotheses) total += hypothesis.probability;
  for (const double mass : roaming) total += mass;
  for (std::size_t j = 0; j < roaming.size(); ++j) {
    const Room& room = *belief.rooms()[j];
    if (roaming[j] >= kNegligible * total) {
      answer.hypotheses.push_back({room.location, roaming[j], room.centre + Vec3(0, 0, 0.5),
                                   spread(room.area / 12, 0.25), Basis::kRoom, last_look(room), std::nullopt});
    } else if (roaming[j] > 0) {
      answer.locations[room.location] = roaming[j] / total;
    }
  }
  for (Hypothesis& hypothesis : answer.hypotheses)
    answer.locations[hypothesis.location] += hypothesis.probability /= total;
  for (double* part : {&answer.gone, &answer.left_site, &answer.carried}) *part /= total;
  tidy(answer, 2 * options.shift_m);
  return answer;
}

Shifts shifts_of(const Track& track, const Site& site, const TrackerOptions& options) {
  return track.habits.shifts.given(site.rates(track.stay_state != StayState::kNotFollowed).usual_shifts(options));
}

LastSeen last_seen(const Belief& belief, const Object& object) {
  const Track& best = object.likeliest();
  double same_sighting = 0;
  double real = 0;
  for (std::size_t i = 0; i < object.tracks.size(); ++i) {
    real += object.tracks[i].absent() ? 0 : object.weights[i];
    same_sighting += object.tracks[i].stay == best.stay ? object.weights[i] : 0;
  }
  return {best.seen, belief.rooms()[best.room()]->location, best.stay,
          same_sighting / real * identity_of(belief, object)};
}

}  // namespace lastseen
