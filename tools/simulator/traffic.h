#pragma once

#include <vector>

#include "core/clip.h"

namespace lastseen::sim {

/// A drive with what a single camera's 3D detector would report of it, and the truth.
struct Traffic {
  Clip clip;
  CameraPath path;
  std::vector<Trajectory> truth;  ///< For the frames in which each is in view.
};

/// Past parked cars, with oncoming ones and people who stop and go. The boxes are poor in range, and some are reversed,
/// missed or invented.
Traffic drive_through_traffic(std::uint64_t seed, int frames);

/// The CLEAR MOT measures, with centres paired on the ground within 2 m.
struct TrafficScore {
  double truths = 0;
  double errors = 0;
  double switches = 0;
  double matches = 0;
  double metres = 0;
  double wrong_motion = 0;  ///< Matches that disagree about whether it moves.

  void add(const Traffic& traffic, const std::vector<Trajectory>& reported);
  double mota() const { return 1 - (errors + switches) / truths; }
};

}  // namespace lastseen::sim
