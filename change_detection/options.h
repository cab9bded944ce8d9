#pragma once

#include <string>

#include "core/options.h"

namespace lastseen {

struct ChangeOptions {
  bool online = false;
  std::string sensor = "structured_light";
  double min_gap_m = 0.012;
  double min_area_m2 = 0.0012;
  double max_size_m = 2.5;
  double max_range_m = 6;
  int key_frames = 160;
  int take_over_after = 0;

  void declare(OptionTable& table);
};

}  // namespace lastseen
