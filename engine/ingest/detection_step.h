#pragma once

#include "change_detection/detector.h"
#include "engine/ingest/intake.h"
#include "engine/locations/location_table.h"
#include "engine/shapes/fitting.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// Takes a sweep's location back to just before it, and has the later sweeps processed again.
void roll_back(Database& database, const SweepRecord& sweep);

/// Turns sweeps of images into stored observations.
class DetectionStep {
 public:
  DetectionStep(Store& store, LocationCache& location_cache, StayCounter& stays, const Describer& describer,
                FitterCache& fitters, const EngineOptions& options)
      : store_(store),
        location_cache_(location_cache),
        stays_(stays),
        describer_(describer),
        fitters_(fitters),
        options_(options),
        cache_(static_cast<std::size_t>(options.image_cache_mb) << 20U) {}

  /// Processes one sweep, after taking its location back to just before it. A sweep that cannot be processed is
  /// marked as failed; only a failure of the database throws.
  void run(SweepRecord sweep);

 private:
  /// Returns false if an earlier sweep must be processed first.
  bool prepare(SweepRecord& sweep, std::vector<Warning>& warnings);
  SweepInput input_for(Database& database, const SweepRecord& sweep);

  Store& store_;
  LocationCache& location_cache_;
  StayCounter& stays_;
  const Describer& describer_;
  FitterCache& fitters_;
  const EngineOptions& options_;
  RangeCache cache_;
};

}  // namespace lastseen
