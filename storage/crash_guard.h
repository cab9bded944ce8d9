#pragma once

#include <atomic>

#include "core/file.h"
#include "core/sweep.h"

namespace lastseen {

/// Notices when the process keeps dying over one sweep. What it notes outlives the process, but need not outlive a
/// power cut. Only one thread may take sweeps in hand.
class CrashGuard {
 public:
  enum class Step {
    kDetection,  ///< It may run out of memory, so being killed counts too, though for less than a crash.
    kTracking,
  };

  /// While this lives, the sweep gets the blame.
  class InHand {
   public:
    InHand(CrashGuard& guard, SweepNumber sweep, Step step);
    InHand(const InHand&) = delete;
    InHand& operator=(const InHand&) = delete;
    ~InHand();

   private:
    CrashGuard& guard_;
  };

  explicit CrashGuard(const fs::path& folder);

  /// The sweep that has crashed it twice in a row, or over which it was killed six times.
  std::optional<SweepNumber> culprit() const;
  void acquit();
  /// Blames the sweep that was last taken in hand, if it still is. Safe in a signal handler.
  static void note_crash() noexcept;

 private:
  struct Record {
    SweepNumber suspect = 0;
    std::int64_t strikes = 0;
    SweepNumber in_hand = 0;
    std::int64_t strikes_if_it_dies = 0;
  };

  void write() const;

  static inline std::atomic<int> busy_descriptor_ = -1;

  File file_;
  Record record_;
};

}  // namespace lastseen
