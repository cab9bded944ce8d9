#pragma once

#include "core/options.h"

namespace lastseen {

struct TrackerOptions {
  int particles = 1000;
  int max_group = 12;
  int jump_candidates = 12;
  double detection_rate = 0.95;
  double position_noise_m = 0.09;
  double shift_m = 0.35;
  double room_area_m2 = 20;

  void declare(OptionTable& table);
};

}  // namespace lastseen
