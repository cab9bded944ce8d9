#pragma once

#include <set>

#include "engine/common/worker.h"
#include "engine/ingest/sweep_run.h"
#include "storage/crash_guard.h"

namespace lastseen {

/// Surveys one sweep at a time on a thread of its own, while the pipeline goes on with other locations. Only the
/// pipeline's thread may call it.
class Surveyor {
 public:
  /// `on_finished` is called from the surveyor's thread.
  Surveyor(const IngestResources& resources, std::function<void()> on_finished);

  /// Takes on a sweep whose changes have been detected. If it is busy, the sweep is dropped and still awaits detection.
  void take(std::unique_ptr<SweepRun> sweep);
  /// The sweep that is ready to be committed, if any.
  std::unique_ptr<SweepRun> hand_back();
  /// The locations whose sweeps must wait for it. None, unless it has a sweep.
  std::vector<LocationId> blocked() const;

  CrashGuard& guard() { return guard_; }

 private:
  bool step(const std::stop_token& stop);

  std::function<void()> on_finished_;
  CrashGuard guard_;
  std::set<LocationId> waiting_;
  std::mutex mutex_;
  std::unique_ptr<SweepRun> sweep_;
  bool finished_ = false;
  Worker worker_;
};

/// When a detector model has been installed since the last run, has the sweeps that show each location as it is now
/// processed again, so that they are surveyed.
void request_surveys(Database& database, bool has_recognizer);

}  // namespace lastseen
