#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/geometry.h"
#include "core/time_zone.h"

namespace lastseen {

/// An object's jumps follow one of a bank of Markov chains, and the evidence says which. In each chain the object is
/// picked up at some rate per hour and put down at one of its usual places or anywhere at all. The steady chains
/// choose the place without regard to time; the others choose where it tends to be at that hour: two on any day, one on
/// working days or at weekends, and one on that day of the week.
constexpr int kSteadyChains = 6;
constexpr int kChains = kSteadyChains + 4;
constexpr int kMaxPlaces = 4;
constexpr int kHoursInWeek = 168;
using PerChain = Eigen::Array<double, kChains, 1>;

/// For each chain, of not being picked up in some hours.
PerChain chance_of_no_jump(double hours);

/// A spot where an object has been seen.
struct Place {
  int room = 0;
  Vec3 centre = Vec3::Zero();
  float arrivals = 0;
  float sightings = 0;
  Time last_seen;
  float longest_gap = 0;  ///< Between sightings here, in hours.
  /// For each hour of the week from Monday's midnight at the site, in how many weeks it was seen here. Old weeks fade.
  std::array<std::uint8_t, kHoursInWeek> by_hour{};

  bool is_at(int other_room, const Vec3& position) const {
    constexpr double kSamePlaceM = 0.8;
    return other_room == room && (centre - position).norm() < kSamePlaceM;
  }
};

/// Where a jump ends, for each chain: at each place, or else anywhere in the site.
struct Destinations {
  std::array<PerChain, kMaxPlaces> place;
  PerChain anywhere;
};

/// Evidence about local moves, of one object or of many.
struct Shifts {
  double count = 0;
  double hours = 0;    ///< In which they happened.
  double squares = 0;  ///< Summed over them, along one axis.

  void add(const Shifts& other, double weight = 1);
  double per_hour() const { return count / hours; }
  double variance() const { return squares / count; }
  /// With `prior` scaled to be worth two shifts.
  Shifts given(const Shifts& prior) const;
};

struct Habits {
  Eigen::Array<float, kChains, 1> chains;  ///< The posterior over the bank.
  std::vector<Place> places;               ///< The one that it was last seen at comes first.
  float new_places = 0;                    ///< Jumps that ended somewhere new.
  Shifts shifts;

  /// It starts from what is known of `kin`, the objects like it. `has_moved` says that it was found by its having been
  /// moved, which marks it as a restless thing.
  static Habits first_seen(int room, const Vec3& position, Time time, const std::vector<const Habits*>& kin,
                           bool has_moved, const TimeZone& zone = TimeZone());

  Destinations destinations(Time time, const TimeZone& zone) const;

  /// Sets the posterior from each chain's prior times likelihood.
  void weigh_chains(const PerChain& joint);
  /// Notes a jump to the place with this index.
  void arrive_at(int place);
  /// Notes a jump to a position that may be a new place.
  void arrive_near(int room, const Vec3& position);
  /// Notes a sighting at the first place. `moved` is the chance that the position is a fresh sample of that place.
  /// One in the same hour as the `previous` there says nothing new about its rhythm.
  void sighted(const Vec3& position, Time time, double moved, std::optional<Time> previous, const TimeZone& zone);
  /// Takes in what was learned of the same object under another identity, at an earlier time.
  void absorb(const Habits& earlier);
};

}  // namespace lastseen
