#include "engine/replay/replay.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <variant>

#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/worker.h"
#include "engine/replay/event_writer.h"
#include "engine/replay/observations.h"
#include "engine/replay/projection_learning.h"
#include "storage/derived/beliefs.h"
#include "storage/derived/detections.h"
#include "storage/derived/posteriors.h"
#include "storage/log/corrections.h"
#include "tracker/corrections.h"

namespace lastseen {
namespace {

/// Sweeps in one transaction. It bounds memory, and how long an upload waits for the database.
constexpr int kBatch = 200;

using Entry = std::variant<Correction, SweepRecord>;

LogPosition position_of(const Entry& entry) {
  const auto* sweep = std::get_if<SweepRecord>(&entry);
  return sweep != nullptr ? sweep->position() : LogPosition{std::get<Correction>(entry).time, ""};
}

/// A batch of the log in its order, and where the next begins if there is more.
std::pair<std::vector<Entry>, std::optional<LogPosition>> read_log(Database& database, const LogPosition& from,
                                                                   SweepNumber last) {
  std::vector<SweepRecord> sweeps = observed_from(database, from, last, kBatch + 1);
  std::optional<LogPosition> rest;
  if (std::ssize(sweeps) > kBatch) {
    rest = sweeps.back().position();
    sweeps.pop_back();
  }
  std::vector<Entry> entries;
  std::ranges::move(corrections_between(database, from, rest), std::back_inserter(entries));
  std::ranges::move(sweeps, std::back_inserter(entries));
  std::ranges::stable_sort(entries, {}, position_of);
  return {std::move(entries), rest};
}

/// Works out each change that an entry makes to `belief`, to which `apply` must apply it.
void take_in(Database& database, const LocationTable& locations, const Entry& entry, const Belief& belief,
             const TrackerOptions& options, Time as_of, const std::function<void(const BeliefChange&)>& apply) {
  if (const auto* sweep = std::get_if<SweepRecord>(&entry)) {
    if (const auto change = relearn_projection(database, *sweep, belief, as_of)) apply(*change);
    for (Observation& observation : observations_for(database, *sweep, locations, belief, as_of))
      apply(track(belief, std::move(observation), options));
  } else {
    for (const Correction& correction : corrections_for(database, std::get<Correction>(entry), locations, belief))
      apply(correct(belief, correction, options));
  }
}

struct Step {
  Entry entry;
  BeliefChange change;
  std::vector<Claim> claims;
};

/// One transaction's worth of a replay.
struct Batch {
  LogPosition from;
  std::optional<std::int64_t> undone_step;
  std::vector<Claim> restored_claims;
  std::vector<Step> steps;
  std::vector<Event> events;
  std::optional<LogPosition> rest;
};

std::vector<Claim> all_claims(const BeliefChange& change) {
  std::vector<Claim> claims;
  for (const auto& [key, group] : change.groups) {
    if (!group) continue;
    for (const Object& object : group->objects) {
      // A stay that is too unlikely to be claimed may have become likely in the steps that are undone.
      std::map<StayId, Sighting> sightings = recent_sightings(object);
      for (const Track& track : object.tracks) {
        for (const Sighting& sighting : track.trail) sightings.try_emplace(sighting.stay, Sighting{.probability = 0});
      }
      for (const auto& [stay, sighting] : sightings)
        claims.push_back({stay, object.id, sighting.probability, sighting.identity});
    }
  }
  return claims;
}

/// The change that takes a belief back to what it is now, once `change` has been applied.
BeliefChange inverse_of(const BeliefChange& change, const Belief& belief) {
  BeliefChange inverse;
  if (change.projection) inverse.projection = std::make_shared<const Projection>(belief.projection());
  for (const auto& [index, room] : change.rooms)
    inverse.rooms[index] = index < std::ssize(belief.rooms()) ? belief.rooms()[index] : nullptr;
  for (const auto& [key, group] : change.groups) inverse.groups[key] = belief.group(key);
  return inverse;
}

class Replayer {
 public:
  Replayer(Store& store, Belief& belief, LocationCache& location_cache, const EngineOptions& options, CrashGuard& guard)
      : store_(store), belief_(belief), location_cache_(location_cache), options_(options), guard_(guard) {
    const Store::Snapshot snapshot(store);
    last_request_ = last_replay_id(*snapshot);
    last_sweep_ = last_sweep_number(*snapshot);
    if (const auto until = rebuilding_until(*snapshot)) frontier_.time = *until + std::chrono::microseconds(1);
  }

  /// Returns whether there was anything to do.
  bool advance(const Publish& publish) {
    store_.bound_log();
    const std::optional<Batch> batch = work_out();
    if (batch) commit(*batch, publish);
    return batch.has_value();
  }

 private:
  std::optional<Batch> work_out() {
    const Store::Snapshot snapshot(store_);
    Database& database = *snapshot;
    const auto requested = earliest_replay(database, last_request_);
    if (!requested) return std::nullopt;
    Batch batch{.from = std::max(*requested, LogPosition{rewindable_from(database), ""})};
    const auto locations = location_cache_.get(database);
    EventWriter events(database, *locations, options_.tracker);

    if ((batch.undone_step = first_step_from(database, batch.from))) {
      if (const auto sweep = last_tracked(database)) frontier_ = std::max(frontier_, sweep->position());
      frontier_ = std::max(frontier_, {last_applied_correction(database).value_or(Time::min()), ""});
      const BeliefChange undo = change_undoing(database, *batch.undone_step);
      batch.restored_claims = all_claims(undo);
      apply(undo, events);
    }
    std::vector<Entry> entries;
    std::tie(entries, batch.rest) = read_log(database, batch.from, last_sweep_);
    for (Entry& entry : entries) {
      const LogPosition reached = position_of(entry);
      batch.steps.push_back(take_step(database, *locations, std::move(entry), events));
      events.report(belief_, reached.time, reached < frontier_);
    }
    if (!batch.rest && frontier_.time != Time::min()) events.report(belief_, frontier_.time, false);
    batch.events = events.events();
    return batch;
  }

  Step take_step(Database& database, const LocationTable& locations, Entry entry, EventWriter& events) {
    Step step{std::move(entry), {.site = std::make_shared<const Site>(belief_.site())}, {}};
    const auto* tracked = std::get_if<SweepRecord>(&step.entry);
    const CrashGuard::CrashMarker marker(guard_, tracked != nullptr ? tracked->number : 0, CrashGuard::Step::kTracking);
    const BeliefChange nothing = step.change;
    std::vector<BeliefChange> inverses{nothing};
    try {
      take_in(database, locations, step.entry, belief_, options_.tracker, Time::max(), [&](const BeliefChange& change) {
        std::ranges::copy(changed_claims(belief_, change), std::back_inserter(step.claims));
        step.change.then(change);
        inverses.push_back(inverse_of(change, belief_));
        apply(change, events);
      });
    } catch (const std::exception& error) {
      if (is_machine_fault(error)) throw;
      for (; !inverses.empty(); inverses.pop_back()) apply(inverses.back(), events);
      step.change = nothing;
      step.claims.clear();
      if (auto* sweep = std::get_if<SweepRecord>(&step.entry)) {
        spdlog::error("sweep {} could not be tracked: {}", quote(sweep->id), error.what());
        sweep->stage = Stage::kFailed;
        sweep->findings.push_back({"failed", std::string("the tracker could not use this sweep: ") + error.what()});
      } else {
        spdlog::error("correction {} could not be applied: {}", std::get<Correction>(step.entry).id, error.what());
        database.note_damage(fmt::format("correction {}", std::get<Correction>(step.entry).id));
      }
    }
    return step;
  }

  void apply(const BeliefChange& change, EventWriter& events) {
    events.touch(belief_, change);
    belief_.apply(change);
    total_.then(change);
  }

  void commit(const Batch& batch, const Publish& publish) {
    Store::Transaction transaction(store_);
    Database& database = *transaction;
    if (batch.undone_step) {
      discard_steps_from(database, *batch.undone_step);
      discard_claims_from(database, batch.from);
      clear_steps_from(database, batch.from);
      save_claims(database, batch.restored_claims);
    }
    for (const Step& step : batch.steps) {
      const auto* sweep = std::get_if<SweepRecord>(&step.entry);
      if (sweep != nullptr && sweep->stage == Stage::kFailed) {
        update_sweep(database, *sweep);
        continue;
      }
      const std::int64_t saved = save_step(database, step.change);
      save_claims(database, step.claims);
      sweep != nullptr ? set_step(database, sweep->number, saved)
                       : set_correction_step(database, std::get<Correction>(step.entry).id, saved);
    }
    for (const Event& event : batch.events) add_event(database, event);
    finish_replays(database, last_request_, batch.rest);
    advance_horizon(database, options_);
    // Until the last batch, readers keep the last whole belief.
    batch.rest ? mark_posteriors_stale(database) : publish(database, total_);
    transaction.commit();
  }

  Store& store_;
  Belief& belief_;
  LocationCache& location_cache_;
  const EngineOptions& options_;
  CrashGuard& guard_;
  std::int64_t last_request_ = 0;
  SweepNumber last_sweep_ = 0;
  LogPosition frontier_;  ///< The last entry that had been taken in before the belief was taken back.
  BeliefChange total_;
};

}  // namespace

void replay(Store& store, Belief& belief, LocationCache& location_cache, const EngineOptions& options,
            CrashGuard& guard, const std::stop_token& stop, const Publish& publish) {
  Replayer replayer(store, belief, location_cache, options, guard);
  while (!stop.stop_requested() && replayer.advance(publish)) {
  }
}

Belief belief_as_of(Database& database, const LocationTable& locations, Time time, const TrackerOptions& options,
                    const std::stop_token& stop) {
  LogPosition from{time + std::chrono::microseconds(1), ""};
  from = std::min(from, earliest_revealed_after(database, time).value_or(from));
  from = std::min(from, earliest_replay(database, last_replay_id(database)).value_or(from));
  Belief belief;
  const auto first = first_step_from(database, from);
  std::optional<LogPosition> rest = from;
  if (!first || can_undo(database, *first)) {
    belief = load_belief(database);
    if (first) belief.apply(change_undoing(database, *first));
  } else {
    Milestone milestone = milestone_before(database, from.time);
    belief = std::move(milestone.belief);
    rest = {milestone.time, ""};
  }
  for (const SweepNumber last = last_sweep_number(database); rest;) {
    std::vector<Entry> entries;
    std::tie(entries, rest) = read_log(database, *rest, last);
    for (const Entry& entry : entries) {
      if (position_of(entry).time > time) return belief;
      give_up_if(stop);
      take_in(database, locations, entry, belief, options, time,
              [&](const BeliefChange& change) { belief.apply(change); });
    }
  }
  return belief;
}

}  // namespace lastseen
