#pragma once

#include <mutex>

#include "engine/options.h"
#include "storage/store.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// Hands each reader the belief that goes with its snapshot of the database. The database says which version that is,
/// and the version changes in the transaction that ends a replay. Safe from several threads.
class Publisher {
 public:
  explicit Publisher(const TrackerOptions& options) : options_(options) {}

  /// With the stored belief, before any other call.
  void start(Database& database, const Belief& belief);
  /// In the transaction that ends a replay, which has made `belief` by `change`. Also updates the SQL views.
  void publish(Database& database, const Belief& belief, const BeliefChange& change);

  /// Null if the snapshot is so old that its belief is gone. It is never null in a transaction that writes.
  std::shared_ptr<const Belief> belief_for(Database& database) const;

 private:
  const TrackerOptions& options_;
  mutable std::mutex mutex_;
  std::map<std::int64_t, std::shared_ptr<Belief>> versions_;  ///< The last two.
  std::optional<BeliefChange> last_change_;                   ///< From the older to the newer, if it is known.
};

}  // namespace lastseen
