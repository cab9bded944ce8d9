#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>

namespace lastseen {

/// Keeps the most recently used images, up to a number of bytes. Safe from several threads.
template <class Name, class Value>
class ImageCache {
 public:
  explicit ImageCache(std::size_t max_bytes) : max_bytes_(max_bytes) {}

  /// `make` gives a shared pointer to the value. Two threads that miss at once both call it.
  std::shared_ptr<const Value> get(const Name& name, const auto& make) {
    std::unique_lock lock(mutex_);
    if (const auto found = index_.find(name); found != index_.end()) {
      entries_.splice(entries_.begin(), entries_, found->second);
      return found->second->second;
    }
    lock.unlock();
    std::shared_ptr<const Value> value = make();
    lock.lock();
    if (index_.contains(name)) return value;
    index_[name] = entries_.emplace(entries_.begin(), name, value);
    bytes_ += bytes_of(*value);
    while (bytes_ > max_bytes_) {
      bytes_ -= bytes_of(*entries_.back().second);
      index_.erase(entries_.back().first);
      entries_.pop_back();
    }
    return value;
  }

  void forget(const Name& name) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = index_.extract(name)) {
      bytes_ -= bytes_of(*found.mapped()->second);
      entries_.erase(found.mapped());
    }
  }

 private:
  using Entries = std::list<std::pair<Name, std::shared_ptr<const Value>>>;

  static std::size_t bytes_of(const Value& value) { return value.pixels.size() * sizeof(value.pixels[0]); }

  std::size_t max_bytes_;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  Entries entries_;  ///< Latest first.
  std::map<Name, typename Entries::iterator> index_;
};

}  // namespace lastseen
