#pragma once

#include <atomic>
#include <optional>

#include "core/file.h"

namespace lastseen {

/// Notices when the process keeps dying over one subject: the number of a sweep, or a stay's id. What it notes outlives
/// the process, but need not outlive a power cut. Only one thread may use a guard, apart from `has_suspect`.
class CrashGuard {
 public:
  enum class Step {
    kDetection,  ///< It may run out of memory, so being killed counts too, though for less than a crash.
    kTracking,
    kAside,  ///< It runs on one thread beside those, and only a crash of that thread counts.
  };

  /// While this lives, the subject gets the blame.
  class CrashMarker {
   public:
    CrashMarker(CrashGuard& guard, std::int64_t subject, Step step);
    CrashMarker(const CrashMarker&) = delete;
    CrashMarker& operator=(const CrashMarker&) = delete;
    ~CrashMarker();

   private:
    CrashGuard& guard_;
    std::atomic<int>& descriptor_;
  };

  explicit CrashGuard(const fs::path& file);

  /// What has crashed it twice in a row, or over which it was killed six times.
  std::optional<std::int64_t> culprit() const;
  /// Whether it died over something that has not been tried again yet.
  bool has_suspect() const { return has_suspect_; }
  void acquit();
  /// Blames what was last taken in hand, if it still is. Safe in a signal handler.
  static void note_crash() noexcept;

 private:
  struct Record {
    std::int64_t suspect = 0;
    std::int64_t strikes = 0;
    std::int64_t in_hand = 0;
    std::int64_t strikes_if_it_dies = 0;
  };

  void write();

  static inline std::atomic<int> busy_descriptor_ = -1;
  static inline thread_local std::atomic<int> aside_descriptor_ = -1;

  File file_;
  Record record_;
  std::atomic<bool> has_suspect_ = false;
};

}  // namespace lastseen
