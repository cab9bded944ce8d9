#pragma once

#include <vector>

#include "core/observation.h"
#include "core/random.h"

namespace lastseen {

/// A building of equal rooms whose things move, as a robot with a detector of its own would report it.
/// Spreads of appearance are per component, in units of the noise between two sightings.
struct BuildingPlan {
  int rooms = 3;
  int things = 13;
  int looks = 77;
  double hours_between_looks = 1;

  int kinds = 8;
  int dimensions = 4;
  double spread_of_kinds = 4;
  double spread_in_kind = 1.5;
  bool states_noise = true;

  double detection_rate = 0.96;
  double clutter_per_look = 1.5;

  int jumps = 14;  ///< In all, at random times; each takes one thing to another room.
  double shifts_per_day = 3;
  double shift_m = 0.2;
  double daily_share = 0;   ///< Of the kinds: those that spend some hours of every day at a second place,
  double weekly_share = 0;  ///< and those that do so on working days only.
  double turnover = 0;      ///< The share of things that arrive late, and the share that leave for good.
  int fleets = 0;           ///< The first kinds are each a dozen identical things, with no places of their own.

  /// The sizes of the two robot experiments of Bore et al.
  static BuildingPlan various_objects() { return {}; }
  static BuildingPlan chairs();
  /// A care home with a dozen things in each room, all of which the robot visits about every four hours.
  static BuildingPlan care_home(int rooms, int days);

  static constexpr int kFleetSize = 12;
  /// The things of the fleets come first. Those of every other fleet gather in one room each day, and go back to its
  /// places in any order.
  int in_fleets() const { return fleets * kFleetSize; }
};

struct SimulatedLook {
  Observation observation;
  std::vector<int> things;  ///< For each detection, which thing it is, or -1 for clutter.
  std::vector<int> rooms;   ///< For each thing, where it truly is, or -1 for nowhere.
};

/// The robot visits the rooms in turn. In its first round nothing moves or is missed, so that all can be marked.
class Building {
 public:
  Building(const BuildingPlan& plan, std::uint64_t seed);

  SimulatedLook next_look();

 private:
  struct Spot {
    int room = 0;
    Vec2 position = Vec2::Zero();  ///< From the room's corner.
  };
  struct Thing {
    Eigen::VectorXf look;
    Eigen::VectorXf aspect;
    Spot home;
    Spot workplace;
    Spot at;
    int days_a_week = 0;  ///< At its workplace.
    double starts = 0;
    double ends = 0;
    double arrives = 0;
    double leaves = 0;
  };

  Eigen::VectorXf noise(double deviation);
  Spot spot_in(int room);
  Spot spot_outside(int room);
  void put(Thing& thing, const Spot& spot);
  void live(Thing& thing, double hours);
  void shuffle_gathered();
  Detection detect(const Spot& spot, const Eigen::VectorXf& look);

  BuildingPlan plan_;
  Random random_;
  std::vector<Thing> things_;
  std::vector<double> jump_hours_;  ///< Those still to come, latest first.
  double hours_ = 0;                ///< Since a Monday's midnight.
  int looks_ = 0;
  StayId stays_ = 0;
};

}  // namespace lastseen
