#include "tracker/habits.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

const PerChain& chain_prior() {
  static const PerChain kPrior = (PerChain() << 0.2, 0.22, 0.25, 0.17, 0.07, 0.03, 0.03, 0.03).finished();
  return kPrior;
}

double hour_of_day(Time time) { return hours_between(std::chrono::floor<std::chrono::days>(time), time); }

}  // namespace

const PerChain& jump_rates_per_hour() {
  static const PerChain kRates =
      (PerChain() << 1 / 4000.0, 1 / 600.0, 1 / 150.0, 1 / 50.0, 1 / 15.0, 1 / 4.0, 0.5, 2.0).finished();
  return kRates;
}

Habits Habits::first_seen(int room, const Vec3& position, Time time, bool has_moved) {
  PerChain chains = chain_prior();
  if (has_moved) {
    // The chance of a jump within the last day. A daily rhythm is no likelier than the middling chain that it averages
    // to.
    PerChain jumped = 1.02 - (-24 * jump_rates_per_hour()).exp();
    jumped.tail<kChains - kSteadyChains>() = jumped[kSteadyChains / 2 - 1];
    chains *= jumped;
  }
  Habits habits{.chains = (chains / chains.sum()).cast<float>(),
                .places = {{.room = room, .centre = position, .arrivals = 1}}};
  habits.sighted(position, time, 0);
  return habits;
}

Destinations Habits::destinations(Time time) const {
  // Steady chains: a Pitman-Yor process over places, where one visit says little, plus a pull to where it is most seen.
  constexpr double kDiscount = 0.6;
  constexpr double kPullOfHome = 1.5;
  // Daily chains: sightings at this hour, and these pseudo-counts for hours that have none.
  constexpr double kAnyHour = 0.15;
  constexpr double kAnywhere = 0.02;

  double sightings = 0;
  for (const Place& place : places) sightings += place.sightings;
  const auto hour = static_cast<int>(hour_of_day(time));
  const auto per_chain = [](double steady, double daily) {
    PerChain values = PerChain::Constant(daily);
    values.head<kSteadyChains>() = steady;
    return values;
  };

  Destinations result;
  result.anywhere = per_chain(1.4 + kDiscount * new_places, kAnywhere * (1 + new_places));
  result.place.fill(PerChain::Zero());
  PerChain total = result.anywhere;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double share = places[i].sightings / sightings;
    result.place[i] =
        per_chain(places[i].arrivals - kDiscount + kPullOfHome * share, places[i].by_hour[hour] + kAnyHour * share);
    total += result.place[i];
  }
  result.anywhere /= total;
  for (PerChain& place : result.place) place /= total;
  return result;
}

void Habits::weigh_chains(const PerChain& joint) {
  constexpr double kChangeOfHabit = 0.002;  // Per sighting; no chain is ever ruled out.
  if (!(joint.sum() > 0)) return;
  chains = ((1 - kChangeOfHabit) * joint / joint.sum() + kChangeOfHabit * chain_prior()).cast<float>();
}

void Habits::arrive_at(int place) {
  std::rotate(places.begin(), places.begin() + place, places.begin() + place + 1);
  places.front().arrivals += 1;
}

void Habits::arrive_near(int room, const Vec3& position) {
  constexpr double kSamePlaceM = 0.8;
  auto place = std::ranges::find_if(
      places, [&](const Place& known) { return known.room == room && (known.centre - position).norm() < kSamePlaceM; });
  if (place == places.end()) {
    if (places.size() == kMaxPlaces) places.erase(std::ranges::min_element(places, {}, &Place::sightings));
    place = places.insert(places.end(), {.room = room, .centre = position});
    new_places += 1;
  }
  arrive_at(static_cast<int>(place - places.begin()));
}

void Habits::sighted(const Vec3& position, Time time, double moved) {
  constexpr double kFollow = 0.35;       // A place follows the object this far with each move.
  constexpr double kSmoothingHours = 1;  // How far one sighting speaks for the hours around it.
  Place& place = places.front();
  place.centre += kFollow * moved * (position - place.centre);
  place.sightings += 1;
  const double hour = hour_of_day(time);
  for (int bin = 0; bin < 24; ++bin) {
    const double gap = std::remainder(bin + 0.5 - hour, 24.0) / kSmoothingHours;
    if (std::abs(gap) < 4) place.by_hour[bin] += static_cast<float>(std::exp(-0.5 * gap * gap));
  }
}

}  // namespace lastseen
