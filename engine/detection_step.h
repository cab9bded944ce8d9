#pragma once

#include "change_detection/image_source.h"
#include "engine/intake.h"
#include "storage/sweeps.h"

namespace lastseen {

/// Turns sweeps of images into stored observations.
class DetectionStep {
 public:
  DetectionStep(Store& store, StayCounter& stays, const EngineOptions& options)
      : store_(store),
        stays_(stays),
        options_(options),
        cache_(static_cast<std::size_t>(options.image_cache_mb) << 20U) {}

  /// Processes one sweep, after taking its location back to just before it. A sweep that cannot be processed is
  /// marked as failed; only a failure of the database throws.
  void run(SweepRecord sweep);

 private:
  void roll_back(const SweepRecord& sweep);

  Store& store_;
  StayCounter& stays_;
  const EngineOptions& options_;
  RangeCache cache_;
};

}  // namespace lastseen
