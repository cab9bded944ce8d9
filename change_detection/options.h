#pragma once

#include <string>

#include "change_detection/depth/key_frame.h"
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
  double min_confidence = 0.5;
  double min_range_m = 0;
  std::string mask;
  std::vector<float> weights;  ///< In place of the fitted ones of the score, for trying others. It is no setting.

  /// What `mask` and `min_range_m` leave out. Throws if `mask` is not well formed.
  std::vector<MaskedPart> masked_parts() const;

  void declare(OptionTable& table);
};

}  // namespace lastseen
