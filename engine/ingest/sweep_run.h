#pragma once

#include "change_detection/detector.h"
#include "engine/common/pack_reader.h"
#include "engine/ingest/intake.h"
#include "engine/ingest/recognition.h"
#include "engine/ingest/sweep_checks.h"
#include "engine/locations/location_table.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// Takes a sweep's location back to just before it, and has the later sweeps processed again.
void roll_back(Database& database, const SweepRecord& sweep);

/// What all runs share.
struct IngestResources {
  Store& store;
  const EngineOptions& options;
  LocationCache& locations;
  StayCounter& stays;
  const Describer& describer;
  const Recognizer* recognizer;  ///< May be null.
  FitterCache& fitters;
  RangeCache images{static_cast<std::size_t>(options.image_cache_mb) << 20U};
};

/// One sweep of images on its way to stored observations. The pipeline calls these steps in their order.
class SweepRun {
 public:
  SweepRun(IngestResources& resources, SweepRecord sweep)
      : resources_(resources), sweep_(std::move(sweep)), images_(resources.store, sweep_) {}

  /// Takes its location back to just before it. Returns false if an earlier sweep must be processed first.
  bool load();
  /// Returns false if the sweep makes no sense and is held, or was discarded.
  bool check();
  /// Aligns it first.
  void detect_changes();
  /// Whether it shows much that the detector model has not looked at.
  bool needs_survey() const { return recognition_ && recognition_->is_survey_due(); }
  void recognize(const std::stop_token& stop);
  void describe();
  /// In place of the steps above that have not run, if one has thrown. If that is the machine's fault, `commit` throws
  /// it again and the sweep still awaits detection.
  void fail(const std::exception& error);
  /// Stores nothing if the log has changed meanwhile in a way that bears on it. The sweep then still awaits detection.
  void commit();

  const SweepRecord& record() const { return sweep_; }

 private:
  bool rewind_location();
  Database& database() const { return *snapshot_.value(); }
  void log() const;

  IngestResources& resources_;
  SweepRecord sweep_;
  PackReader images_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::vector<Warning> warnings_;
  std::string interruption_;
  std::optional<Store::Snapshot> snapshot_;
  std::int64_t pose_revision_ = 0;
  SweepInput input_;
  LocationMemory memory_;
  CheckResult verdict_;
  std::optional<Changes> changes_;
  std::optional<Recognition> recognition_;
  StayDescriptors descriptors_;
};

}  // namespace lastseen
