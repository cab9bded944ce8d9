#pragma once

#include <map>

#include "core/file.h"
#include "core/sweep.h"
#include "tools/simulator/render.h"

namespace lastseen::sim {

/// How a robot takes one sweep: it parks near the middle of a room and turns its head.
struct Rig {
  Camera camera{640, 480, 525, 525, 319.5F, 239.5F};
  int pans = 9;
  double arc_degrees = 360;  ///< Centred on `heading_degrees`, where 0 looks along x.
  double heading_degrees = 0;
  std::vector<double> tilts_degrees{20, 45};  ///< Downwards.
  Vec3 eye{kRoomLengthM / 2, kRoomWidthM / 2, 1.5};
  double parking_m = 0.05;
  Vec3 drift_m = Vec3::Zero();  ///< The error of the poses that it reports.
  double drift_degrees = 0;
  float noise = 1;
  float light = 1;
  bool passer_by = false;
};

/// One with a robot's usual troubles: it parks loosely, is a little lost, the light varies, and people walk by.
Rig rough_rig(Random& random);

struct SimulatedFrame {
  Pose reported;  ///< Camera to map.
  Shot shot;
};

struct SimulatedSweep {
  Camera camera;
  std::vector<SimulatedFrame> frames;
  std::map<std::string, Vec3> truth;  ///< The mean of each thing's visible points, on the map.

  void write(File& archive, const Visit& visit) const;
};

/// A sweep of a furnished room with some things in it. The same seed gives the same sweep.
SimulatedSweep take_sweep(int room, const Bodies& things, const Rig& rig, std::uint64_t seed);

/// Things that people move about a building.
class Building {
 public:
  Building(int rooms, std::uint64_t seed);

  /// Some things are shifted where they stand, and some are carried to another spot.
  void stir();
  Bodies things_in(int room) const;

 private:
  struct Item {
    Body body;
    bool on_table = false;
    int room = -1;
    int spot = -1;
  };

  void put_down(Item& item, int room);
  void jostle(Item& item);

  int rooms_;
  Random random_;
  std::vector<Item> items_;
};

}  // namespace lastseen::sim
