#pragma once

#include "core/options.h"

namespace lastseen {

/// The model and the methods of Bore et al., with their values.
struct PaperOptions {
  std::string sampler = "rejection";
  std::string tracks = "both";
  double jump_chance = 0.03;
  double detection_chance = 0.98;
  double process_noise_m = 0.35;
  double measurement_noise_m = 0.15;
  int burn_in = 100;
  double at_rest_m = 0.3;
  double match_distance = 2;

  void declare(OptionTable& table);
};

struct TrackerOptions {
  std::string model = "lastseen";
  int particles = 300;
  int max_group = 12;
  int jump_candidates = 12;
  double detection_rate = 0.95;
  double position_noise_m = 0.09;
  double shift_m = 0.35;
  double room_area_m2 = 20;
  PaperOptions paper;
  std::string time_zone = "UTC";

  void declare(OptionTable& table);
};

}  // namespace lastseen
