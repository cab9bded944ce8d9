#include "engine/publish/publisher.h"

#include <atomic>

#include "engine/publish/posteriors.h"
#include "storage/derived/posteriors.h"
#include "storage/log/sweeps.h"

namespace lastseen {

void Publisher::start(Database& database, const Belief& belief) {
  versions_[belief_version(database)] = std::make_shared<Belief>(belief);
  // After an upgrade. A replay that is pending does this when it ends.
  if (are_posteriors_stale(database) && last_replay_id(database) == 0) write_all_posteriors(database, belief, options_);
}

void Publisher::publish(Database& database, const Belief& belief, const BeliefChange& change) {
  const bool whole = are_posteriors_stale(database);
  whole ? write_all_posteriors(database, belief, options_) : update_posteriors(database, belief, change, options_);
  const std::int64_t version = belief_version(database);
  set_belief_version(database, version + 1);

  std::unique_lock lock(mutex_);
  auto older = versions_.extract(version - 1);
  lock.unlock();
  // A copy costs as much as the site is large, so the older version is brought up to date if nobody is reading it.
  std::shared_ptr<Belief> next;
  if (older && older.mapped().use_count() == 1 && last_change_ && !whole) {
    std::atomic_thread_fence(std::memory_order_acquire);
    next = std::move(older.mapped());
    next->apply(*last_change_);
    next->apply(change);
  } else {
    next = std::make_shared<Belief>(belief);
  }
  last_change_ = whole ? std::nullopt : std::optional(change);
  lock.lock();
  versions_[version + 1] = std::move(next);
}

std::shared_ptr<const Belief> Publisher::belief_for(Database& database) const {
  const std::int64_t version = belief_version(database);
  const std::scoped_lock lock(mutex_);
  const auto found = versions_.find(version);
  return found == versions_.end() ? nullptr : found->second;
}

}  // namespace lastseen
