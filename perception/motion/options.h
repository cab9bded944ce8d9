#pragma once

#include "core/options.h"

namespace lastseen {

/// The papers' variants, as options of one pipeline.
struct MotionOptions {
  bool bundle_adjustment = true;
  bool mask_rectangles = true;
  bool labels = false;
  bool retrack = true;

  void declare(OptionTable& table);
};

}  // namespace lastseen
