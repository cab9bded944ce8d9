#include "tracker/models/motion_model.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

constexpr double kLeavesPerHour = 1 / 3000.0;
constexpr double kReturnsPerHour = 1 / 3000.0;
constexpr double kCarriedHours = 2;  // On average, if nobody says that it was put down.
/// A search of one spot misses a thing that has not jumped if that was nudged, hidden or placed wrongly to begin with.
constexpr double kBesideTheSpot = 0.15;
constexpr std::size_t kUsualStops = 16;
constexpr int kOwnSpot = -1;
constexpr int kNothing = -2;

/// A moment at which the filter stops: a look at the object's own spot or at one of its places, or a mere division.
struct Stop {
  Time time;
  int place = kNothing;
  float miss = 1;
  bool of_spot_alone = false;
};

std::vector<Stop> stops_until(const Track& track, const Rooms& rooms, Time time) {
  std::vector<Stop> stops;
  stops.reserve(kUsualStops);
  for (const Look& look : track.misses) stops.push_back({look.time, kOwnSpot, look.miss});
  for (int place = 0; place < std::ssize(track.habits.places); ++place) {
    const int room = track.habits.places[place].room;
    if (room >= std::ssize(rooms)) continue;
    for (const Look& look : rooms[room]->looks) {
      if (look.time > track.seen) stops.push_back({look.time, place, look.miss});
    }
  }
  for (const Search& search : track.searches) {
    if (search.covers(track.room(), track.position))
      stops.push_back({search.time, kOwnSpot, Search::kMiss, search.spot.has_value()});
    for (int place = 0; place < std::ssize(track.habits.places); ++place) {
      if (search.covers(track.habits.places[place].room, track.habits.places[place].centre))
        stops.push_back({search.time, place, Search::kMiss, search.spot.has_value()});
    }
  }
  // Departures are taken as spread evenly between stops, which for a fast chain holds only over short spans.
  for (const double hours : {2.0, 12.0, 72.0}) {
    if (hours_between(track.seen, time) > 2 * hours) stops.push_back({add_hours(time, -hours)});
  }
  std::erase_if(stops, [&](const Stop& stop) { return stop.time > time; });
  stops.push_back({time});
  std::ranges::stable_sort(stops, {}, &Stop::time);
  return stops;
}

}  // namespace

MotionPrediction::MotionPrediction(const Track& track, const Rooms& rooms, int room_count, Time time,
                                   double extra_hours, const TimeZone& zone)
    : rooms_(rooms), zone_(zone), room_count_(room_count), time_(time), put_(track.habits.chains.cast<double>()) {
  at_place_.fill(PerChain::Zero());
  for (const Search& search : track.searches) {
    if (search.spot) continue;
    std::vector<Look>& looks = searched_.try_emplace(search.room, looks_at(search.room)).first->second;
    looks.insert(std::ranges::upper_bound(looks, search.time, {}, &Look::time), {search.time, Search::kMiss});
  }
  const std::vector<Stop> stops = stops_until(track, rooms, time);
  departures_.reserve(stops.size() + 1);
  Time reached = track.seen;
  if (track.picked_up && *track.picked_up <= time) {
    reached = *track.picked_up;
    std::swap(put_, carried_);
  } else if (extra_hours > 0) {
    Departure departure{reached, reached + std::chrono::microseconds(1), PerChain::Zero()};
    jump(track.habits.destinations(reached, zone_), extra_hours, departure);
    departures_.push_back(departure);
  }
  for (const Stop& stop : stops) {
    if (stop.time > reached) advance(track.habits, reached, stop.time);
    reached = std::max(reached, stop.time);
    if (stop.place == kNothing) continue;
    PerChain& there = stop.place == kOwnSpot ? put_ : at_place_[stop.place];
    if (stop.of_spot_alone) {
      departures_.push_back({reached, reached + std::chrono::microseconds(1), kBesideTheSpot * there, 1,
                             track.habits.places[std::max(stop.place, 0)].room});
    }
    there *= stop.miss;
  }

  total_ = put_.sum() + gone_.sum() + carried_.sum();
  for (const PerChain& place : at_place_) total_ += place.sum();
  for (const Departure& departure : departures_) total_ += departure.mass.sum() * escaped_anywhere(departure, time);
}

const std::vector<Look>& MotionPrediction::looks_at(int room) const {
  static const std::vector<Look> kNone;
  if (const auto searched = searched_.find(room); searched != searched_.end()) return searched->second;
  return room < std::ssize(rooms_) ? rooms_[room]->looks : kNone;
}

double MotionPrediction::escaped_anywhere(const Departure& departure, Time until) const {
  if (departure.room) return escaped(departure, *departure.room, until);
  const int samples = std::min(room_count_, kSampledRooms);
  double rooms = kUnvisitedRooms;
  for (int i = 0; i < samples; ++i) {
    rooms += escaped(departure, i * room_count_ / samples, until) * room_count_ / samples;
  }
  return rooms / (room_count_ + kUnvisitedRooms);
}

void MotionPrediction::advance(const Habits& habits, Time from, Time to) {
  // Leaving the site and coming back is a chain of two states, solved exactly.
  const double hours = hours_between(from, to);
  const double mixing = -std::expm1(-(kLeavesPerHour + kReturnsPerHour) * hours) / (kLeavesPerHour + kReturnsPerHour);
  const double leaves = kLeavesPerHour * mixing;
  const PerChain returned = gone_ * kReturnsPerHour * mixing;
  gone_ += leaves * put_ - returned;
  put_ *= 1 - leaves;
  for (PerChain& place : at_place_) {
    gone_ += leaves * place;
    place *= 1 - leaves;
  }

  for (Departure& earlier : departures_) earlier.unfound = escaped_anywhere(earlier, from);

  // Daily chains forget within hours, so only the last few need steps of their own.
  constexpr int kHourlySteps = 4;
  Departure departure{from, to, PerChain::Zero()};
  const int steps = static_cast<int>(std::min<double>(std::ceil(hours), kHourlySteps));
  Destinations destinations;
  for (int step = steps - 1; step >= 0; --step) {
    const double length = step == steps - 1 ? hours - step : 1;
    destinations = habits.destinations(add_hours(to, -step - std::min(length, 1.0) / 2), zone_);
    jump(destinations, length, departure);
  }
  for (int place = 0; place < kMaxPlaces; ++place) at_place_[place] += returned * destinations.place[place];
  const PerChain put_down = -std::expm1(-hours / kCarriedHours) * carried_;
  carried_ -= put_down;
  departure.mass += returned * destinations.anywhere + put_down;
  departures_.push_back(departure);
}

void MotionPrediction::jump(const Destinations& destinations, double hours, Departure& departure) {
  const PerChain left_alone = chance_of_no_jump(hours);
  // Being picked up and put back at the same place is no jump.
  const PerChain put_back = put_ * (1 - left_alone) * destinations.place[0];
  PerChain displaced = departure.mass;
  for (const PerChain& place : at_place_) displaced += place;
  for (Departure& earlier : departures_) {
    displaced += earlier.unfound * earlier.mass;
    earlier.mass *= left_alone;
  }
  const PerChain picked_up = (put_ + displaced) * (1 - left_alone);
  for (int place = 0; place < kMaxPlaces; ++place) {
    at_place_[place] = at_place_[place] * left_alone + picked_up * destinations.place[place];
  }
  at_place_[0] = (at_place_[0] - put_back).max(0);
  departure.mass = departure.mass * left_alone + picked_up * destinations.anywhere;
  put_ = put_ * left_alone + put_back;
}

// The chance of being missed by every look since arriving, averaged over the time of arrival.
double MotionPrediction::escaped(const Departure& departure, int room, Time until) const {
  const std::vector<Look>& looks = looks_at(room);
  double missed_since = 1;
  double sum = 0;
  Time end = departure.to;
  for (auto look = looks.rbegin(); look != looks.rend() && look->time > departure.from; ++look) {
    if (look->time > until) continue;
    if (look->time < end) {
      sum += missed_since * hours_between(look->time, end);
      end = look->time;
    }
    missed_since *= look->miss;
  }
  return (sum + missed_since * hours_between(departure.from, end)) / hours_between(departure.from, departure.to);
}

PerChain MotionPrediction::roaming_in(int room) const {
  PerChain mass = PerChain::Zero();
  for (const Departure& departure : departures_) {
    if (departure.room.value_or(room) == room)
      mass += departure.mass * (escaped(departure, room, time_) / (departure.room ? 1 : room_count_ + kUnvisitedRooms));
  }
  return mass;
}

double likelihood_of(const std::vector<PlaceCheck>& checks, const Habits& habits, double detection_rate,
                     const TimeZone& zone) {
  PerChain total = habits.chains.cast<double>();
  std::array<PerChain, kMaxPlaces> at;
  at.fill(PerChain::Zero());
  at[checks.front().place] = total;
  for (std::size_t i = 1; i < checks.size(); ++i) {
    const auto [check, place] = checks[i];
    const double hours = hours_between(checks[i - 1].check.time, check.time);
    const PerChain left_alone = chance_of_no_jump(hours);
    const Destinations destinations = habits.destinations(add_hours(check.time, -std::min(hours, 1.0) / 2), zone);
    for (int j = 0; j < kMaxPlaces; ++j) at[j] = at[j] * left_alone + total * (1 - left_alone) * destinations.place[j];
    const PerChain detected = at[place] * detection_rate;
    if (check.seen) at.fill(PerChain::Zero());
    total = check.seen ? detected : PerChain(total - detected);
    at[place] = check.seen ? detected : PerChain(at[place] - detected);
  }
  return total.sum();
}

}  // namespace lastseen
