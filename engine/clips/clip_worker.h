#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>

#include "engine/common/worker.h"
#include "engine/ingest/intake.h"
#include "engine/options.h"
#include "storage/crash_guard.h"
#include "storage/log/clips.h"
#include "storage/store.h"

namespace lastseen {

/// Works out clips one at a time on a thread of its own, so that sweeps do not wait for them.
class ClipWorker {
 public:
  ClipWorker(Store& store, const CrashGuard& sweep_guard, const EngineOptions& options, StayCounter& stays,
             Write write);

  /// Takes up the clips that have been stored since it last looked.
  void look();

  /// Calls `then` once a clip's outcome is stored, or there is a fault; at once if it is not waiting.
  void when_done(SweepNumber clip, std::function<void()> then);
  int waiting() const;
  /// Why it cannot go on, if it cannot. It keeps trying.
  std::string fault() const;
  /// How many of a clip's images have been read, if it is the one in hand.
  std::optional<int> progress_of(SweepNumber clip) const {
    return in_hand_ == clip ? std::optional(images_read_.load()) : std::nullopt;
  }

 private:
  struct Unstored {
    SweepNumber clip = 0;
    ClipResult result;
    bool failed = true;
  };

  bool step(const std::stop_token& stop);
  void process(SweepNumber number, const std::stop_token& stop);
  /// Releases those who wait for a clip, and notes why they need wait no longer if that is a fault.
  void finish(SweepNumber number, const std::string& fault);
  ClipResult follow(SweepNumber number, const std::stop_token& stop);
  bool store(Database& database, SweepNumber number, ClipResult result, bool failed);

  Store& store_;
  const CrashGuard& sweep_guard_;
  const EngineOptions& options_;
  StayCounter& stays_;
  Write write_;
  /// The outcome of the clip in hand until it is stored, so that a full disk costs neither the work nor an attempt.
  std::optional<Unstored> unstored_;
  SweepNumber begun_ = 0;  ///< Its attempt has been counted, however often the machine interrupts it.
  std::atomic<SweepNumber> in_hand_ = 0;
  std::atomic<int> images_read_ = 0;
  mutable std::mutex mutex_;

  std::map<SweepNumber, std::vector<std::function<void()>>> waiting_;  ///< With those who wait for each.
  std::string fault_;
  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  Worker worker_;
};

}  // namespace lastseen
