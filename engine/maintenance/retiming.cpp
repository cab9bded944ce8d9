#include "engine/maintenance/retiming.h"

#include <spdlog/spdlog.h>

#include "engine/common/horizon.h"
#include "engine/common/ids.h"
#include "engine/ingest/sweep_run.h"
#include "storage/admin/jobs.h"
#include "storage/derived/detections.h"
#include "storage/log/clips.h"

namespace lastseen {

void check_retiming(const SweepRecord& sweep, Time time, Time sealed) {
  if (time > now() + std::chrono::minutes(2))
    fail(Fault::kInvalid, "time is {}, which is ahead of the daemon's clock", format_time(time));
  if (time < sealed)
    fail(Fault::kConflict, "time is {}, but history before {} is sealed (engine.horizon_days)", format_time(time),
         format_time(sealed));
  if (sweep.time < sealed && (sweep.step || sweep.ordinal))
    fail(Fault::kConflict,
         "{} is part of sealed history; send it again with its right time under another id, and then erase this one",
         sweep_or_clip(sweep.id));
  if (sweep.frame_count > 0 && sweep.images == Images::kPruned)
    fail(Fault::kGone, "the images of {} have been pruned", sweep_or_clip(sweep.id));
}

namespace {

void retime(const CommandContext& context, SweepNumber number, Time time, Time sealed) {
  Database& database = context.database;
  std::optional<SweepRecord> before = find_sweep(database, number);
  if (!before || before->time == time) return;
  try {
    check_retiming(*before, time, sealed);
  } catch (const Error& error) {
    if (is_machine_fault(error)) throw;
    return spdlog::error("a sweep keeps its time after all: {}", error.what());
  }
  if (before->frame_count > 0 && before->time >= settled_before(database)) roll_back(database, *before);
  before = get_sweep(database, number);

  SweepRecord after = *before;
  after.time = time;
  std::erase_if(after.warnings,
                [](const Warning& warning) { return warning.code == "too_late" || warning.code == "wrong_clock"; });
  if (after.frame_count > 0) {
    after.stage = Stage::kAwaitsDetection;
  } else {
    // The map may have moved between the two times.
    const Location& location = context.locations.at(after.location);
    const Pose new_from_old =
        location.require_local_from(after.map, time) * location.require_local_from(after.map, before->time).inverse();
    after.coverage.seen = moved(new_from_old, after.coverage.seen);
    for (DetectionRecord& record : detections_in(database, number)) {
      move_by(new_from_old, record.detection);
      record.role = Role::kInOwnSweep;
      update_detection(database, record);
    }
    if (after.stage == Stage::kHistory) after.stage = Stage::kObserved;
    set_clip_in_time(database, number);
  }
  move_sweep(database, *before, after);
  spdlog::info("{} is now dated {}", sweep_or_clip(after.id), format_time(time));
}

}  // namespace

void retime_sweeps(const CommandContext& context) {
  const Time sealed = sealed_before(context.database, context.options);
  for (auto job = next_job(context.database); job && job->kind == Job::kRetimeSweep; job = next_job(context.database)) {
    retime(context, job->subject, job->time, sealed);
    remove_job(context.database, *job);
  }
}

}  // namespace lastseen
