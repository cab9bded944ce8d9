#include "engine/ingest/retrying.h"

#include <spdlog/spdlog.h>

#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/ids.h"
#include "storage/log/clips.h"
#include "storage/maintenance/damage.h"

namespace lastseen {

namespace {

void queue_again(Database& database, SweepRecord sweep) {
  const ClipRecord clip = clip_record(database, sweep.number);
  const bool has_detections = sweep.frame_count == 0 && (!is_clip(sweep) || clip.track_count > 0);
  sweep.stage = has_detections ? Stage::kObserved : Stage::kAwaitsDetection;
  sweep.findings.clear();
  update_sweep(database, sweep);
  add_clip_attempts(database, sweep.number, -clip.attempts);
  save_unread_images(database, sweep.number, {});
  if (has_detections) request_replay(database, sweep.position());
}

}  // namespace

void set_aside(Database& database, SweepRecord sweep, Warning why) {
  spdlog::error("{} is set aside: {}", sweep_or_clip(sweep.id), printable(why.detail));
  sweep.stage = Stage::kFailed;
  sweep.findings = {std::move(why)};
  update_sweep(database, sweep);
  request_replay(database, sweep.position());
}

bool has_crashed(const SweepRecord& sweep) {
  return std::ranges::count(sweep.findings, std::string("crashed"), &Warning::code) > 0;
}

void retry(Database& database, SweepRecord sweep, const EngineOptions& options) {
  if (sweep.state() == SweepState::kQueued) return;
  if (sweep.stage != Stage::kFailed && std::ranges::count(sweeps_with_unread_images(database), sweep.number) == 0)
    fail(Fault::kConflict, "{} has not failed, so there is nothing to try again", sweep_or_clip(sweep.id));
  if (sweep.time < sealed_before(database, options))
    fail(Fault::kConflict, "{} is older than engine.horizon_days, and so is sealed; discard it, or erase it",
         sweep_or_clip(sweep.id));
  queue_again(database, std::move(sweep));
}

void retry_failed(Database& database, const EngineOptions& options) {
  const SweepFilter failed{.state = SweepState::kFailed, .since = sealed_before(database, options)};
  for (SweepRecord& sweep : list_sweeps(database, failed, std::nullopt, -1)) {
    if (!has_crashed(sweep)) queue_again(database, std::move(sweep));
  }
}

void take_up_returned_files(Store& store) {
  for (const auto& [number, source] : missed_files(*Store::Snapshot(store))) {
    if (!fs::exists(store.pack_path(source))) continue;
    Store::Transaction transaction(store);
    SweepRecord sweep = get_sweep(*transaction, number);
    spdlog::info("images that sweep {} went without are back, so it is processed again", quote(sweep.id));
    queue_again(*transaction, std::move(sweep));
    transaction.commit();
  }
}

}  // namespace lastseen
