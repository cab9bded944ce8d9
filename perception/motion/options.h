#pragma once

#include "core/options.h"

namespace lastseen {

/// The papers' variants, as options of one pipeline.
struct MotionOptions {
  void declare(OptionTable& table);
};

}  // namespace lastseen
