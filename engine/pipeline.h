#pragma once

#include <stop_token>

#include "engine/ingest/surveyor.h"
#include "engine/maintenance/housekeeper.h"
#include "engine/publish/publisher.h"
#include "storage/admin/jobs.h"
#include "storage/crash_guard.h"

namespace lastseen {

/// Makes the answers follow the log. Only one thread may use it.
class Pipeline {
 public:
  Pipeline(IngestResources& resources, Surveyor& surveyor, Housekeeper& housekeeper, CrashGuard& guard,
           Publisher& publisher)
      : resources_(resources),
        store_(resources.store),
        surveyor_(surveyor),
        housekeeper_(housekeeper),
        guard_(guard),
        publisher_(publisher) {}

  /// At the start: sets aside a sweep that keeps crashing the daemon, and publishes the stored belief.
  void recover(Database& database);
  /// Does all that has been accepted so far: sweeps, corrections, jobs, and then pruning. Returns false if some of
  /// that must wait for the surveyor.
  bool catch_up(const std::stop_token& stop);

 private:
  void advance(const std::stop_token& stop);
  void detect(const SweepRecord& record);
  void or_set_aside(SweepNumber sweep, const std::function<void()>& work);
  void track_and_publish(const std::stop_token& stop);
  void replay_log(const std::stop_token& stop);
  void do_job(const Job& job, const std::stop_token& stop);

  IngestResources& resources_;
  Store& store_;
  Surveyor& surveyor_;
  Housekeeper& housekeeper_;
  CrashGuard& guard_;
  Publisher& publisher_;
  std::optional<Belief> belief_;  ///< It equals the stored one, or is absent.
};

}  // namespace lastseen
