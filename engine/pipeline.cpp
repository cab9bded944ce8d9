#include "engine/pipeline.h"

#include <spdlog/spdlog.h>

#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/ingest/retrying.h"
#include "engine/maintenance/erasing.h"
#include "engine/maintenance/pruning.h"
#include "engine/replay/replay.h"
#include "storage/derived/beliefs.h"

namespace lastseen {

// A sweep's whole way. A list of detections, a clip's sightings and a correction join it at the last step.
void Pipeline::advance(const std::stop_token& stop) {
  if (const auto surveyed = surveyor_.hand_back()) or_set_aside(surveyed->record().number, [&] { surveyed->commit(); });
  take_up_returned_files(store_);
  const SweepNumber last = last_sweep_number(*Store::Snapshot(store_));
  while (const auto next = next_to_detect(*Store::Snapshot(store_), last, surveyor_.blocked())) {
    if (stop.stop_requested()) return;
    store_.bound_log();
    const CrashGuard::CrashMarker marker(guard_, next->number, CrashGuard::Step::kDetection);
    or_set_aside(next->number, [&] { detect(*next); });
  }
  track_and_publish(stop);
}

void Pipeline::detect(const SweepRecord& record) {
  auto sweep = std::make_unique<SweepRun>(resources_, record);
  if (!sweep->load()) return;
  try {
    if (sweep->check()) sweep->detect_changes();
    if (!sweep->needs_survey()) sweep->describe();
  } catch (const std::exception& error) {
    sweep->fail(error);
  }
  // The surveyor recognises and describes, and then hands the sweep back.
  sweep->needs_survey() ? surveyor_.take(std::move(sweep)) : sweep->commit();
}

void Pipeline::or_set_aside(SweepNumber sweep, const std::function<void()>& work) {
  try {
    work();
  } catch (const std::exception& error) {
    if (is_machine_fault(error)) throw;
    store_.write([&](Database& database) {
      set_aside(database, get_sweep(database, sweep), {"failed", error.what()});
    });
  }
}

void Pipeline::track_and_publish(const std::stop_token& stop) {
  try {
    replay_log(stop);
  } catch (const DamagedCheckpoint& error) {
    spdlog::error("{}, so the belief is rebuilt from the log", error.what());
    store_.write(rebuild_beliefs);
    replay_log(stop);
  }
  if (!stop.stop_requested() && rebuilding_until(*Store::Snapshot(store_))) store_.write(finish_rebuilding);
}

void Pipeline::replay_log(const std::stop_token& stop) {
  // It is taken out meanwhile, so that an exception leaves none that differs from the stored one.
  std::optional<Belief> kept = std::exchange(belief_, std::nullopt);
  Belief belief = kept ? std::move(*kept) : load_belief(*Store::Snapshot(store_));
  replay(store_, belief, resources_.locations, resources_.options, guard_, stop,
         [&](Database& database, const BeliefChange& change) { publisher_.publish(database, belief, change); });
  belief_ = std::move(belief);
}

bool Pipeline::catch_up(const std::stop_token& stop) {
  advance(stop);
  while (const auto job = next_job(*Store::Snapshot(store_))) {
    if (stop.stop_requested() || !surveyor_.blocked().empty()) return false;
    do_job(*job, stop);
  }
  prune(store_, resources_.options);
  return surveyor_.blocked().empty();
}

// A job has two halves, each with a transaction of its own, and the belief is rebuilt between them.
void Pipeline::do_job(const Job& job, const std::stop_token& stop) {
  store_.write([&](Database& database) {
    (job.snapshot ? finish_job : begin_job)(
        {database, *publisher_.belief_for(database), LocationTable(database), resources_.options}, job);
  });
  if (job.snapshot) return housekeeper_.when_wiped([] {});
  if (rebuilding_until(*Store::Snapshot(store_))) belief_.reset();
  advance(stop);
}

void Pipeline::recover(Database& database) {
  for (const CrashGuard* guard : {&guard_, &surveyor_.guard()}) {
    if (const auto sweep = find_sweep(database, guard->culprit().value_or(0)))
      set_aside(database, *sweep,
                {"crashed", "the daemon died repeatedly while it processed this sweep, so it is set aside"});
  }
  try {
    belief_ = load_belief(database);
  } catch (const DamagedCheckpoint& error) {
    spdlog::error("{}, so the belief is rebuilt from the log", error.what());
    rebuild_beliefs(database);
  }
  publisher_.start(database, belief_.value_or(Belief()));
}

}  // namespace lastseen
