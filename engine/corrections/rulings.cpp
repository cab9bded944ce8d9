#include "engine/corrections/rulings.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/ids.h"
#include "engine/corrections/stand_ins.h"
#include "engine/locations/map_alerts.h"
#include "engine/locations/map_shift.h"
#include "storage/derived/shapes.h"
#include "storage/log/clips.h"
#include "storage/maintenance/damage.h"

namespace lastseen {
namespace {

SweepRecord sweep_to_rule_on(Database& database, const std::string& id) {
  const auto sweep = find_sweep(database, id);
  if (!sweep) fail(Fault::kNotFound, "there is no sweep {}", quote(id));
  if (is_clip(*sweep)) fail(Fault::kConflict, "{} cannot be accepted or discarded, only erased", sweep_or_clip(id));
  return *sweep;
}

bool was_held(const SweepRecord& sweep) {
  return sweep.stage == Stage::kHeld || sweep.ruling == Ruling::kDiscarded || sweep.overrules_checks() ||
         sweep.took_over();
}

/// Has a sweep used or left out, as its ruling now says.
void process_again(Database& database, SweepRecord sweep) {
  set_ruling(database, sweep.number, sweep.ruling);
  if (sweep.frame_count > 0) {
    sweep.stage = Stage::kAwaitsDetection;
  } else {
    sweep.stage = sweep.is_discarded() ? Stage::kDiscarded : Stage::kObserved;
    request_replay(database, sweep.position());
  }
  update_sweep(database, sweep);
}

/// It has changed no belief, so it may be of any age.
bool discard_held(const CommandContext& context, SweepRecord sweep) {
  Database& database = context.database;
  sweep.stage = Stage::kDiscarded;
  update_sweep(database, sweep);
  set_ruling(database, sweep.number, Ruling::kDiscarded);
  if (context.options.changes.take_over_after == 0) return false;

  // It no longer counts towards taking over.
  auto next = neighbour_with_images(database, sweep, true);
  if (!next || next->agreeing_in_a_row < 2 || next->time < sealed_before(database, context.options)) return false;
  next->stage = Stage::kAwaitsDetection;
  update_sweep(database, *next);
  return true;
}

}  // namespace

bool log_acceptance(const CommandContext& context, const std::string& id, std::optional<bool> as_baseline) {
  SweepRecord sweep = sweep_to_rule_on(context.database, id);
  if (sweep.stage == Stage::kFailed && sweep.ruling == Ruling::kNone)
    fail(Fault::kConflict, "sweep {} is not held; it failed, and `lastseen sweeps retry` tries it again", quote(id));
  Ruling ruling = as_baseline.value_or(true) ? Ruling::kBaseline : Ruling::kCompared;
  if (sweep.ruling == Ruling::kWithdrawn) {
    if (!as_baseline || sweep.frame_count == 0) ruling = Ruling::kNone;
  } else if (!was_held(sweep)) {
    if (sweep.ruling != Ruling::kConfirmed && !is_disjoint(sweep))
      fail(Fault::kConflict, "sweep {} is not held or discarded, so there is nothing to accept", quote(id));
    if (!as_baseline.value_or(false)) {
      confirm_disjoint(context.database, context.locations.at(sweep.location), sweep);
      return true;  // Nothing is left to do, but the status has changed.
    }
  }
  if (sweep.ruling == ruling) return false;
  if (sweep.time < sealed_before(context.database, context.options))
    fail(Fault::kConflict, "sweep {} is older than engine.horizon_days, and so is sealed; take a later one", quote(id));
  if (sweep.is_discarded()) dismiss_stand_ins(context.database, sweep);
  sweep.ruling = ruling;
  process_again(context.database, std::move(sweep));
  return true;
}

bool log_discarding(const CommandContext& context, const std::string& id) {
  SweepRecord sweep = sweep_to_rule_on(context.database, id);
  if (sweep.is_discarded()) return false;
  if (sweep.stage == Stage::kHeld) return discard_held(context, std::move(sweep));
  if (sweep.stage == Stage::kFailed && !sweep.ordinal && !sweep.step) {  // Likewise.
    sweep.stage = Stage::kDiscarded;
    update_sweep(context.database, sweep);
    set_ruling(context.database, sweep.number, Ruling::kWithdrawn);
    save_unread_images(context.database, sweep.number, {});
    return true;
  }
  const Time sealed = sealed_before(context.database, context.options);
  if (sweep.time < sealed) {
    fail(Fault::kConflict,
         "sweep {} is older than engine.horizon_days, and so is sealed. `lastseen forget --sweep` hides the objects "
         "that it found, and `lastseen erase sweep` removes it for good",
         quote(id));
  }
  find_stand_ins(context, sweep);
  withdraw_views(context.database, sweep.number, sealed);
  sweep.ruling = was_held(sweep) ? Ruling::kDiscarded : Ruling::kWithdrawn;
  process_again(context.database, std::move(sweep));
  return true;
}

}  // namespace lastseen
