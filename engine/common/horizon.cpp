#include "engine/common/horizon.h"

#include <algorithm>

#include "storage/derived/beliefs.h"
#include "storage/log/corrections.h"
#include "storage/maintenance/damage.h"
#include "storage/store.h"

namespace lastseen {
namespace {

constexpr std::string_view kSealed = "sealed_before";
constexpr std::string_view kRewindable = "rewindable_from";
constexpr std::string_view kRebuilding = "rebuilding_until";
constexpr std::int64_t kAll = std::numeric_limits<std::int64_t>::max();

Time stored_time(Database& database, std::string_view key) {
  return time_from_micros(meta_number(database, key).value_or(micros_of(Time::min())));
}

Time one_horizon_before(Time time, const EngineOptions& options) { return add_hours(time, -24 * options.horizon_days); }

}  // namespace

std::optional<Time> site_time(Database& database) {
  const auto newest = newest_sweep_time(database);
  return newest ? std::optional(std::min(*newest, now())) : std::nullopt;
}

Time sealed_before(Database& database, const EngineOptions& options) {
  const auto newest = site_time(database);
  return std::max(stored_time(database, kSealed), newest ? one_horizon_before(*newest, options) : Time::min());
}

Time settled_before(Database& database) { return stored_time(database, kSealed); }

void rebuild_beliefs(Database& database) {
  const auto last = last_tracked(database);
  set_meta_number(database, kRebuilding,
                  micros_of(std::max({last ? last->time : Time(), stored_time(database, kRebuilding),
                                      last_applied_correction(database).value_or(Time())})));
  set_meta_number(database, kRewindable, micros_of(Time::min()));
  clear_beliefs(database);
  request_replay(database, {});
}

std::optional<Time> rebuilding_until(Database& database) {
  const Time until = stored_time(database, kRebuilding);
  return until == Time::min() ? std::nullopt : std::optional(until);
}

void finish_rebuilding(Database& database) { set_meta_number(database, kRebuilding, micros_of(Time::min())); }

Time rewindable_from(Database& database) { return stored_time(database, kRewindable); }

Time backward_reach(Database& database, Time time, const EngineOptions& options) {
  return std::max(rewindable_from(database), one_horizon_before(time, options));
}

void advance_horizon(Database& database, const EngineOptions& options) {
  const auto tracked = last_tracked(database);
  if (!tracked) return;
  Time sealed = one_horizon_before(std::min(tracked->time, now()), options);
  if (const auto replay = earliest_replay(database, kAll)) sealed = std::min(sealed, replay->time);
  if (const auto waiting = oldest_waiting_time(database)) sealed = std::min(sealed, *waiting);
  if (sealed == Time::min() || (sealed <= settled_before(database) && !rebuilding_until(database))) return;

  const Time rewindable = backward_reach(database, sealed, options);
  set_meta_number(database, kSealed, micros_of(std::max(sealed, settled_before(database))));
  set_meta_number(database, kRewindable, micros_of(rewindable));
  seal_steps_before(database, first_step_from(database, {rewindable, ""}).value_or(0), rewindable);
  forget_unread_images_before(database, sealed);
}

}  // namespace lastseen
