#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <set>
#include <thread>

#include "engine/shapes/fitting.h"
#include "storage/crash_guard.h"
#include "storage/derived/shapes.h"

namespace lastseen {

class Engine;

/// Fits newly registered models to stored stays, and makes shapes, on a thread of its own. Shapes that nobody has asked
/// for wait until the engine is idle.
class ShapeWorker {
 public:
  /// Runs one transaction, which returns whether it leaves work for the tracker.
  using Write = std::function<void(const std::function<bool(Database&)>&)>;

  ShapeWorker(Engine& engine, FitterCache& fitters, Write write);

  /// Calls `then` once every stay has been tried against the registered models.
  void when_fitted(std::function<void()> then);
  bool is_fitting() const;

  /// Calls `then` once the stored shape of an object has all the views that there are, or making it has failed.
  void when_shaped(ObjectId object, std::function<void()> then);

 private:
  void work(const std::stop_token& stop);
  /// Each of these does a little, and says whether there was anything to do.
  bool serve_request();
  bool fit_some();
  bool shape_unasked();

  /// These give nothing for what has crashed them repeatedly.
  Fit guarded_fit(Database& database, const Fitters& fitters, StayId stay);
  std::vector<TakenView> guarded_views(SweepNumber sweep, const std::vector<StayId>& stays);

  void view(SweepNumber sweep, const std::vector<StayId>& stays);
  void make_shape(ObjectId object);

  Engine& engine_;
  FitterCache& fitters_;
  Write write_;
  CrashGuard fit_guard_;
  CrashGuard view_guard_;
  std::set<StayId> newly_viewed_;

  mutable std::mutex mutex_;
  std::condition_variable_any wake_;
  std::deque<std::pair<ObjectId, std::function<void()>>> requests_;
  std::vector<std::function<void()>> awaiting_fits_;
  std::jthread thread_;
};

}  // namespace lastseen
