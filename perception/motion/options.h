#pragma once

#include "core/options.h"
#include "perception/motion/boxes/box_options.h"

namespace lastseen {

/// The papers' variants, as options of one pipeline.
struct MotionOptions {
  BoxOptions boxes;

  void declare(OptionTable& table);
};

}  // namespace lastseen
