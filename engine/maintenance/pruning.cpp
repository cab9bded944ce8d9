#include "engine/maintenance/pruning.h"

#include <spdlog/spdlog.h>

#include "engine/common/horizon.h"
#include "storage/maintenance/retention.h"

namespace lastseen {

namespace {

std::vector<SweepNumber> due_for_pruning(Database& database, const EngineOptions& options) {
  constexpr int kAtOnce = 200;
  const std::vector<Prunable> candidates = prunable_sweeps(database, settled_before(database), kAtOnce);
  if (candidates.empty()) return {};
  // By the newest sweep and not the clock, so that an old recording is not pruned while it is being imported.
  const Time too_old = add_hours(site_time(database).value_or(Time()), -24 * options.image_days);
  double excess = static_cast<double>(image_bytes(database)) - 1e9 * options.image_gb;
  std::vector<SweepNumber> due;
  for (const Prunable& candidate : candidates) {
    if (candidate.time >= too_old && excess <= 0) break;
    due.push_back(candidate.sweep);
    excess -= static_cast<double>(candidate.bytes);
  }
  return due;
}

/// Returns whether there was anything to do.
bool prune_some(Store& store, const EngineOptions& options) {
  if (const Store::Snapshot snapshot(store);
      sweeps_with_unwanted_color(*snapshot).empty() && due_for_pruning(*snapshot, options).empty())
    return false;
  Store::Transaction transaction(store);
  for (const SweepNumber sweep : sweeps_with_unwanted_color(*transaction)) discard_color(*transaction, sweep);
  const std::vector<SweepNumber> due = due_for_pruning(*transaction, options);
  for (const SweepNumber sweep : due) prune_images(*transaction, sweep);
  transaction.commit();
  if (!due.empty()) spdlog::info("the images of {} sweep(s) were pruned", due.size());
  return true;
}

}  // namespace

void prune(Store& store, const EngineOptions& options) {
  do {
    store.finish_removals();
  } while (prune_some(store, options));
}

}  // namespace lastseen
