#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"
#include "core/time.h"

namespace lastseen {

/// An object's jumps follow one of a bank of Markov chains, and the evidence says which. In each chain the object is
/// picked up at some rate per hour and put down at one of its usual places or anywhere at all. The steady chains
/// choose the place without regard to time; the daily ones choose where it tends to be at that hour.
constexpr int kSteadyChains = 6;
constexpr int kChains = kSteadyChains + 2;
constexpr int kMaxPlaces = 4;
using PerChain = Eigen::Array<double, kChains, 1>;

const PerChain& jump_rates_per_hour();

/// A spot where an object has been seen.
struct Place {
  int room = 0;
  Vec3 centre = Vec3::Zero();
  float arrivals = 0;
  float sightings = 0;
  std::array<float, 24> by_hour{};  ///< Sightings by hour of the day in UTC, smoothed.

  void serialize(auto& archive) { archive(room, centre, arrivals, sightings, by_hour); }
};

/// Where a jump ends, for each chain: at each place, or else anywhere in the site.
struct Destinations {
  std::array<PerChain, kMaxPlaces> place;
  PerChain anywhere;
};

struct Habits {
  Eigen::Array<float, kChains, 1> chains;  ///< The posterior over the bank.
  std::vector<Place> places;               ///< The one that it was last seen at comes first.
  float new_places = 0;                    ///< Jumps that ended somewhere new.
  float shifts = 0;                        ///< Local moves, in `hours_in_place`.
  float hours_in_place = 0;

  /// `has_moved` says that it was found by its having been moved, which marks it as a restless thing.
  static Habits first_seen(int room, const Vec3& position, Time time, bool has_moved);

  Destinations destinations(Time time) const;

  /// Sets the posterior from each chain's prior times likelihood.
  void weigh_chains(const PerChain& joint);
  /// Notes a jump to the place with this index.
  void arrive_at(int place);
  /// Notes a jump to a position that may be a new place.
  void arrive_near(int room, const Vec3& position);
  /// Notes a sighting at the first place. `moved` is the chance that the position is a fresh sample of that place.
  void sighted(const Vec3& position, Time time, double moved);

  void serialize(auto& archive) { archive(chains, places, new_places, shifts, hours_in_place); }
};

}  // namespace lastseen
