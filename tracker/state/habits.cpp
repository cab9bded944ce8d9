#include "tracker/state/habits.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

const PerChain& chain_prior() {
  static const PerChain kPrior = (PerChain() << 0.2, 0.22, 0.25, 0.17, 0.07, 0.03, 0.02, 0.02, 0.015, 0.005).finished();
  return kPrior;
}

/// The sightings at a place around one hour of the week.
double seen_around(const Place& place, int hour) {
  const auto at = [&](int offset) { return place.by_hour[(hour + offset + kHoursInWeek) % kHoursInWeek]; };
  return at(0) + 0.6 * (at(-1) + at(1)) + 0.15 * (at(-2) + at(2));
}

/// Falls from 1 once a place has gone unvisited for longer than ever before: the routine that led there has ended.
double freshness(const Place& place, Time latest) {
  const double usual = 1.2 * std::max<double>(place.longest_gap, 48);
  const double share = usual / std::max(hours_between(place.last_seen, latest), usual);
  return share * share * share * share;
}

auto same_place(int room, const Vec3& position) {
  return [=](const Place& known) { return known.is_at(room, position); };
}

}  // namespace

PerChain chance_of_no_jump(double hours) {
  static const PerChain kPerHour =
      (PerChain() << 1 / 4000.0, 1 / 600.0, 1 / 150.0, 1 / 50.0, 1 / 15.0, 1 / 4.0, 0.5, 2.0, 1, 1).finished();
  return (-kPerHour * hours).max(-200).exp();
}

void Shifts::add(const Shifts& other, double weight) {
  count += weight * other.count;
  hours += weight * other.hours;
  squares += weight * other.squares;
}

Shifts Shifts::given(const Shifts& prior) const {
  Shifts posterior = *this;
  posterior.add(prior, 2 / prior.count);
  return posterior;
}

Habits Habits::first_seen(int room, const Vec3& position, Time time, const std::vector<const Habits*>& kin,
                          bool has_moved, const TimeZone& zone) {
  // Each of its kin has one vote, however much that one has moved.
  PerChain chains = chain_prior();
  Shifts shifts;
  for (const Habits* other : kin) {
    chains += other->chains.cast<double>();
    shifts.add(other->shifts, 1 / std::max(1.0, other->shifts.count));
  }
  if (has_moved) {
    // The chance of a jump within the last day. A rhythm is no likelier than the middling chain that it averages to.
    PerChain jumped = 1.02 - chance_of_no_jump(24);
    jumped.tail<kChains - kSteadyChains>() = jumped[kSteadyChains / 2 - 1];
    chains *= jumped;
  }
  Habits habits{.chains = (chains / chains.sum()).cast<float>(),
                .places = {{.room = room, .centre = position, .arrivals = 1}}};
  habits.shifts.add(shifts, 2 / (2 + static_cast<double>(kin.size())));
  habits.sighted(position, time, 0, std::nullopt, zone);
  return habits;
}

Destinations Habits::destinations(Time time, const TimeZone& zone) const {
  // Steady chains: a Pitman-Yor process over places, where one visit says little, plus a pull to where it is most seen.
  constexpr double kDiscount = 0.6;
  constexpr double kPullOfHome = 1.5;
  // The others: sightings at this hour. Each leans on the next coarser for as much as this many sightings.
  constexpr double kAnyDay = 1;
  constexpr double kAnyHour = 0.3;
  constexpr double kAnywhere = 0.02;
  constexpr int kWeekendFrom = 5 * 24;

  // It is seen at a place only some time after it sets out for there.
  const int hour = zone.hour_of_week(time + std::chrono::hours(1));
  double sightings = 0;
  for (const Place& place : places) sightings += place.sightings;
  // By place, and last for anywhere.
  using Shares = Eigen::Array<double, kMaxPlaces + 1, 1>;
  Shares steady = Shares::Zero();
  Shares daily = Shares::Zero();
  Shares like_days = Shares::Zero();
  Shares same_day = Shares::Zero();
  for (int i = 0; i < std::ssize(places); ++i) {
    steady[i] = places[i].arrivals - kDiscount + kPullOfHome * places[i].sightings / sightings;
    const double fresh = freshness(places[i], places.front().last_seen);
    for (int other = hour % 24; other < kHoursInWeek; other += 24) {
      const double seen = fresh * seen_around(places[i], other);
      daily[i] += seen;
      like_days[i] += (other < kWeekendFrom) == (hour < kWeekendFrom) ? seen : 0;
      same_day[i] += other == hour ? seen : 0;
    }
  }
  steady[kMaxPlaces] = 1.4 + kDiscount * new_places;
  daily[kMaxPlaces] = kAnywhere * new_places;
  steady /= steady.sum();
  daily += kAnyHour * steady;
  daily /= daily.sum();
  like_days = (like_days + kAnyDay * daily) / (like_days.sum() + kAnyDay);
  same_day = (same_day + kAnyDay * like_days) / (same_day.sum() + kAnyDay);

  Destinations result;
  for (int i = 0; i <= kMaxPlaces; ++i) {
    PerChain& chances = i < kMaxPlaces ? result.place[i] : result.anywhere;
    chances.head<kSteadyChains>() = steady[i];
    chances.tail<kChains - kSteadyChains>() << daily[i], daily[i], like_days[i], same_day[i];
  }
  return result;
}

void Habits::weigh_chains(const PerChain& joint) {
  constexpr double kChangeOfHabit = 0.005;  // Per sighting; no chain is ever ruled out.
  if (!(joint.sum() > 0)) return;
  chains = ((1 - kChangeOfHabit) * joint / joint.sum() + kChangeOfHabit * chain_prior()).cast<float>();
}

void Habits::arrive_at(int place) {
  std::rotate(places.begin(), places.begin() + place, places.begin() + place + 1);
  places.front().arrivals += 1;
}

void Habits::arrive_near(int room, const Vec3& position) {
  auto place = std::ranges::find_if(places, same_place(room, position));
  if (place == places.end()) {
    if (places.size() == kMaxPlaces) places.erase(std::ranges::min_element(places, {}, &Place::sightings));
    place = places.insert(places.end(), {.room = room, .centre = position});
    new_places += 1;
  }
  arrive_at(static_cast<int>(place - places.begin()));
}

void Habits::sighted(const Vec3& position, Time time, double moved, std::optional<Time> previous,
                     const TimeZone& zone) {
  constexpr double kFollow = 0.35;  // A place follows the object this far with each move.
  constexpr int kWeeksKept = 12;
  Place& place = places.front();
  place.centre += kFollow * moved * (position - place.centre);
  if (place.sightings > 0) {
    place.longest_gap =
        static_cast<float>(std::clamp<double>(hours_between(place.last_seen, time), place.longest_gap, kHoursInWeek));
  }
  place.last_seen = time;
  const int hour = zone.hour_of_week(time);
  if (previous && hours_between(*previous, time) < 1 && zone.hour_of_week(*previous) == hour) return;
  place.sightings += 1;
  if (++place.by_hour[hour] < kWeeksKept) return;
  for (Place& each : places) {
    each.sightings /= 2;
    each.arrivals = std::max(each.arrivals / 2, 1.0F);
    for (std::uint8_t& weeks : each.by_hour) weeks /= 2;
  }
  new_places /= 2;
  shifts.add(shifts, -0.5);
}

void Habits::absorb(const Habits& earlier) {
  for (const Place& other : earlier.places) {
    const auto place = std::ranges::find_if(places, same_place(other.room, other.centre));
    if (place == places.end()) {
      places.push_back(other);
      continue;
    }
    place->last_seen = std::max(place->last_seen, other.last_seen);
    place->arrivals += other.arrivals;
    place->sightings += other.sightings;
    std::ranges::transform(place->by_hour, other.by_hour, place->by_hour.begin(),
                           [](std::uint8_t a, std::uint8_t b) { return std::max(a, b); });
  }
  std::stable_sort(places.begin() + 1, places.end(), [](auto& a, auto& b) { return a.sightings > b.sightings; });
  places.resize(std::min<std::size_t>(places.size(), kMaxPlaces));
  new_places += earlier.new_places + 1;
  shifts.add(earlier.shifts);
  // Each posterior rests on half of the story, so it is only a starting point.
  chains = (chains + earlier.chains + chain_prior().cast<float>()) / 3;
}

}  // namespace lastseen
