#pragma once

#include <vector>

#include "tracker/state/belief.h"

namespace lastseen {

/// Where the object of one track is at some time after its sighting.
///
/// Each figure is a joint probability: that the object follows that chain, is in that state, and escaped every look
/// since. So their total is the likelihood of not having seen it. In place of the paper's "unknown location" it
/// remembers when an object set off, and so which rooms have been searched since.
class MotionPrediction {
 public:
  /// Every building has cupboards and corners that are no location; together they count as this many rooms.
  static constexpr double kUnvisitedRooms = 0.5;
  static constexpr int kSampledRooms = 16;

  /// `room_count` may exceed `rooms.size()` by rooms that have never been looked at.
  MotionPrediction(const Track& track, const Rooms& rooms, int room_count, Time time, double extra_hours,
                   const TimeZone& zone);

  /// It has not jumped, though it may have shifted.
  const PerChain& put() const { return put_; }
  /// It jumped, and is at one of its usual places.
  const PerChain& at_place(int place) const { return at_place_[place]; }
  /// It jumped, and is anywhere in this room; one past the last has never been looked at.
  PerChain roaming_in(int room) const;
  double left_site() const { return gone_.sum(); }
  /// Whoever picked it up still has it.
  double carried() const { return carried_.sum(); }
  /// Either of those, or it has jumped to somewhere that no robot visits.
  double gone() const { return left_site() + carried() + kUnvisitedRooms * roaming_in(room_count_).sum(); }

  /// The sum over all states. In a large site the roaming part is estimated from a sample of the rooms.
  double total() const { return total_; }

 private:
  /// Objects that set off to anywhere between two times.
  struct Departure {
    Time from;
    Time to;
    PerChain mass;
    double unfound = 1;       ///< The share of it that has escaped the looks so far.
    std::optional<int> room;  ///< If they are known to be in this one.
  };

  void advance(const Habits& habits, Time from, Time to);
  void jump(const Destinations& destinations, double hours, Departure& departure);
  const std::vector<Look>& looks_at(int room) const;
  double escaped(const Departure& departure, int room, Time until) const;
  double escaped_anywhere(const Departure& departure, Time until) const;

  const Rooms& rooms_;
  TimeZone zone_;
  std::map<int, std::vector<Look>> searched_;  ///< The looks at rooms that people have searched, with theirs.
  int room_count_;
  Time time_;
  PerChain put_;
  std::array<PerChain, kMaxPlaces> at_place_;
  std::vector<Departure> departures_;
  PerChain gone_ = PerChain::Zero();
  PerChain carried_ = PerChain::Zero();
  double total_ = 0;
};

/// A look at one of an object's usual places.
struct PlaceCheck {
  Check check;
  int place = 0;
};

/// The likelihood of some checks for an object with these habits, given the first, which is a sighting.
double likelihood_of(const std::vector<PlaceCheck>& checks, const Habits& habits, double detection_rate,
                     const TimeZone& zone);

}  // namespace lastseen
