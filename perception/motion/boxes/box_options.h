#pragma once

#include <string>

#include "core/options.h"

namespace lastseen {

struct BoxOptions {
  std::string models = "both";
  std::string association = "likelihood";
  bool hindsight = true;
  bool range_noise = true;
  int confirm_after = 3;

  void declare(OptionTable& table) {
    table.text("clips.box_models", models, {"both", "static", "constant_velocity"},
               "The motion models that follow 3D boxes.");
    table.text("clips.box_association", association, {"likelihood", "giou"},
               "Boxes are paired by generalised IoU together with the filter's likelihood, or by that IoU alone.");
    table.flag("clips.box_hindsight", hindsight, "Smooth, join and pair again with the whole clip in view.");
    table.flag("clips.box_range_noise", range_noise, "The noise of a box grows along the line of sight.");
    table.number("clips.confirm_after", confirm_after, 1, 1000,
                 "A track of boxes is tentative until it has this many.");
  }
};

}  // namespace lastseen
