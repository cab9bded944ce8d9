#pragma once

#include "change_detection/options.h"
#include "engine/models/loading.h"
#include "formats/limits.h"
#include "perception/motion/options.h"
#include "tracker/options.h"

namespace lastseen {

struct EngineOptions {
  double horizon_days = 7;
  int threads = 0;
  int image_cache_mb = 64;
  bool shapes_unasked = true;
  double image_days = 30;
  double image_gb = 50;
  Limits limits;
  ChangeOptions changes;
  MotionOptions clips;
  ModelOptions models;
  TrackerOptions tracker;

  void declare(OptionTable& table);
};

}  // namespace lastseen
