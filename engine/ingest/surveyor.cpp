#include "engine/ingest/surveyor.h"

#include "engine/common/horizon.h"
#include "storage/derived/memories.h"
#include "storage/sqlite/meta.h"

namespace lastseen {

Surveyor::Surveyor(const IngestResources& resources, std::function<void()> on_finished)
    : on_finished_(std::move(on_finished)),
      guard_(resources.store.folder() / "in-survey"),
      worker_({.what = "surveying", .threads = resources.options.threads, .yields = true},
              [this](const std::stop_token& stop) { return step(stop); }) {}

void Surveyor::take(std::unique_ptr<SweepRun> sweep) {
  waiting_.insert(sweep->record().location);
  const std::scoped_lock lock(mutex_);
  if (sweep_) return;
  sweep_ = std::move(sweep);
  finished_ = false;
  worker_.wake();
}

std::unique_ptr<SweepRun> Surveyor::hand_back() {
  const std::scoped_lock lock(mutex_);
  if (!sweep_ || !finished_) return nullptr;
  waiting_.erase(sweep_->record().location);
  return std::move(sweep_);
}

std::vector<LocationId> Surveyor::blocked() const {
  return sweep_ ? std::vector(waiting_.begin(), waiting_.end()) : std::vector<LocationId>();
}

bool Surveyor::step(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (!sweep_ || finished_) return false;
  SweepRun& sweep = *sweep_;
  lock.unlock();
  try {
    const CrashGuard::CrashMarker marker(guard_, sweep.record().number, CrashGuard::Step::kAside);
    sweep.recognize(stop);
    if (!stop.stop_requested()) sweep.describe();
  } catch (const std::exception& error) {
    sweep.fail(error);
  }
  if (stop.stop_requested()) return false;
  lock.lock();
  finished_ = true;
  lock.unlock();
  on_finished_();
  return false;
}

void request_surveys(Database& database, bool has_recognizer) {
  if (!replace_meta_text(database, "surveys", has_recognizer ? "on" : "") || !has_recognizer) return;
  for (const LocationRecord& location : all_locations(database)) {
    if (damaged_memory(database, location.id)) continue;
    const LocationMemory memory = latest_memory(database, location.id);
    if (memory.surveyed.runs > 0) continue;
    // Oldest first. A sweep that is sealed, or has lost its colour, cannot be surveyed; the location's next one will
    // be.
    for (auto key = memory.frames.rbegin(); key != memory.frames.rend(); ++key) {
      const auto sweep = find_sweep(database, key->sweep);
      if (!sweep || sweep->images != Images::kAll || key->frame.color.name.empty() ||
          sweep->time < settled_before(database))
        continue;
      roll_back(database, *sweep);
      break;
    }
  }
}

}  // namespace lastseen
