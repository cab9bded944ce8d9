#pragma once

#include <string>

#include "core/options.h"
#include "perception/motion/boxes/box_options.h"

namespace lastseen {

/// How rectangles become trajectories.
struct LiftingOptions {
  std::string method = "aligned";
  double min_score = 0.35;
  int min_frames = 3;
  double max_gap_s = 1.5;

  void declare(OptionTable& table);
};

/// How known objects are followed and mapped.
struct KnownOptions {
  int particles = 8;
  bool landmarks = true;
  bool feedback = true;
  bool bridge = true;
  bool correct_poses = false;

  void declare(OptionTable& table);
};

/// The papers' variants, as options of one pipeline.
struct MotionOptions {
  bool bundle_adjustment = true;
  bool mask_rectangles = true;
  bool labels = false;
  bool retrack = true;
  BoxOptions boxes;
  LiftingOptions lifting;
  KnownOptions known;

  void declare(OptionTable& table);
};

}  // namespace lastseen
