#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <set>

#include "engine/common/worker.h"
#include "engine/queries/queries.h"
#include "engine/shapes/fitting.h"
#include "storage/crash_guard.h"
#include "storage/derived/shapes.h"

namespace lastseen {

/// Fits newly registered models to stored stays, and makes shapes, on a thread of its own. Shapes that nobody has asked
/// for wait until the engine is idle.
class ShapeWorker {
 public:
  /// Gives nothing while the engine is busy, and otherwise a number that changes with each piece of work.
  using IdleMark = std::function<std::optional<std::int64_t>()>;

  ShapeWorker(const QuerySources& sources, FitterCache& fitters, Write write, IdleMark idle_mark);

  /// Calls `then` once every stay has been tried against the registered models.
  void when_fitted(std::function<void()> then);
  bool is_fitting() const;

  /// Calls `then` once the stored shape of an object has all the views that there are, or making it has failed.
  void when_shaped(ObjectId object, std::function<void()> then);

 private:
  bool has_been_quiet();
  /// Each of these does a little, and says whether there was anything to do.
  bool serve_request();
  bool fit_some();
  bool shape_unasked();

  /// These give nothing for what has crashed them repeatedly.
  Fit guarded_fit(Database& database, const Fitters& fitters, StayId stay);
  std::vector<TakenView> guarded_views(SweepNumber sweep, const std::vector<StayId>& stays);

  void view(SweepNumber sweep, const std::vector<StayId>& stays);
  void make_shape(ObjectId object);

  const QuerySources& sources_;
  FitterCache& fitters_;
  Write write_;
  IdleMark idle_mark_;
  std::optional<std::int64_t> quiet_mark_;
  std::chrono::steady_clock::time_point quiet_since_;
  CrashGuard fit_guard_;
  CrashGuard view_guard_;
  std::set<StayId> newly_viewed_;

  mutable std::mutex mutex_;

  std::deque<std::pair<ObjectId, std::function<void()>>> requests_;
  std::vector<std::function<void()>> awaiting_fits_;
  Worker worker_;
};

}  // namespace lastseen
