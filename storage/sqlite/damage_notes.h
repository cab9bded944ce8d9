#pragma once

#include <mutex>
#include <set>
#include <string>
#include <utility>

namespace lastseen {

/// The damaged values that reading has left out, until a writer records them. Safe from several threads.
class DamageNotes {
 public:
  void add(std::string what) {
    const std::scoped_lock lock(mutex_);
    notes_.insert(std::move(what));
  }
  std::set<std::string> take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(notes_, {});
  }

 private:
  std::mutex mutex_;
  std::set<std::string> notes_;
};

}  // namespace lastseen
