#pragma once

#include "engine/common/worker.h"
#include "storage/store.h"

namespace lastseen {

/// Looks after the data folder twice a second: wipes what was erased, records damage, and watches the disk.
class Housekeeper {
 public:
  explicit Housekeeper(Store& store);

  /// Calls `then` once nothing that has been erased so far is in any file.
  void when_wiped(std::function<void()> then);
  /// Whether something erased may still be in a file, since a reader or a backup is using that.
  bool is_wiping() const;
  /// Why uploads cannot be stored, if they cannot.
  std::string fault() const;
  /// Has it try writing, until that succeeds. A quota or a failing disk does not show in the free space.
  void suspect_disk() { suspected_ = true; }

 private:
  void step();
  void wipe();
  void record_damage();

  Store& store_;
  mutable std::mutex mutex_;
  std::vector<std::function<void()>> waiting_;
  bool held_up_ = false;
  std::atomic<bool> suspected_ = false;
  std::string fault_;
  Worker worker_;
};

}  // namespace lastseen
