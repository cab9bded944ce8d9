#include "engine/replay.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/text.h"
#include "engine/event_writer.h"
#include "engine/horizon.h"
#include "engine/observations.h"
#include "storage/beliefs.h"
#include "storage/detections.h"

namespace lastseen {
namespace {

/// Sweeps in one transaction. It bounds memory, and how long an upload waits for the database.
constexpr int kBatch = 200;

struct Step {
  SweepRecord sweep;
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
      for (const auto& [stay, sighting] : recent_sightings(object))
        claims.push_back({stay, object.id, sighting.probability});
    }
  }
  return claims;
}

class Replayer {
 public:
  Replayer(Store& store, Belief& belief, AtlasCache& atlases, const EngineOptions& options)
      : store_(store), belief_(belief), atlases_(atlases), options_(options) {
    const Store::Snapshot snapshot(store);
    last_request_ = last_replay_id(*snapshot);
    last_sweep_ = last_sweep_number(*snapshot);
  }

  /// Returns whether there was anything to do.
  bool advance() {
    const std::optional<Batch> batch = work_out();
    if (batch) commit(*batch);
    return batch.has_value();
  }

  BeliefChange& total() { return total_; }

 private:
  std::optional<Batch> work_out() {
    const Store::Snapshot snapshot(store_);
    Database& database = *snapshot;
    const auto requested = earliest_replay(database, last_request_);
    if (!requested) return std::nullopt;
    Batch batch{.from = std::max(*requested, LogPosition{rewindable_from(database), ""})};
    const auto atlas = atlases_.get(database);
    EventWriter events(database, *atlas, options_.tracker);

    if (const auto first = first_tracked_from(database, batch.from)) {
      frontier_ = std::max(frontier_, last_tracked(database).value_or(*first).position());
      batch.undone_step = first->step;
      const BeliefChange undo = change_undoing(database, first->step.value_or(0));
      batch.restored_claims = all_claims(undo);
      apply(undo, events);
    }
    std::vector<SweepRecord> sweeps = observed_from(database, batch.from, last_sweep_, kBatch + 1);
    if (std::ssize(sweeps) > kBatch) {
      batch.rest = sweeps.back().position();
      sweeps.pop_back();
    }
    for (SweepRecord& sweep : sweeps) {
      batch.steps.push_back(take_step(database, *atlas, std::move(sweep), events));
      const LogPosition reached = batch.steps.back().sweep.position();
      events.report(belief_, reached.time, reached < frontier_);
    }
    if (!batch.rest && frontier_.time != Time::min()) events.report(belief_, frontier_.time, false);
    batch.events = events.events();
    return batch;
  }

  Step take_step(Database& database, const Atlas& atlas, SweepRecord sweep, EventWriter& events) {
    Step step{std::move(sweep), {.site = std::make_shared<const Site>(belief_.site())}, {}};
    for (const Observation& observation : observations_for(database, step.sweep, atlas, belief_)) {
      try {
        const BeliefChange change = track(belief_, observation, options_.tracker);
        std::ranges::copy(changed_claims(belief_, change), std::back_inserter(step.claims));
        step.change.then(change);
        apply(change, events);
      } catch (const std::logic_error& error) {
        spdlog::error("sweep {} could not be tracked: {}", quote(step.sweep.id), error.what());
        step.sweep.stage = Stage::kFailed;
        step.sweep.findings.push_back({"failed", std::string("the tracker could not use this sweep: ") + error.what()});
      }
    }
    return step;
  }

  void apply(const BeliefChange& change, EventWriter& events) {
    events.touch(belief_, change);
    belief_.apply(change);
    total_.then(change);
  }

  void commit(const Batch& batch) {
    Store::Transaction transaction(store_);
    Database& database = *transaction;
    if (batch.undone_step) {
      discard_steps_from(database, *batch.undone_step);
      discard_claims_from(database, batch.from);
      clear_steps_from(database, batch.from);
      save_claims(database, batch.restored_claims);
    }
    for (const Step& step : batch.steps) {
      set_step(database, step.sweep.number, save_step(database, step.change));
      save_claims(database, step.claims);
      if (step.sweep.stage == Stage::kFailed) update_sweep(database, step.sweep);
    }
    for (const Event& event : batch.events) add_event(database, event);
    finish_replays(database, last_request_, batch.rest);
    advance_horizon(database, options_);
    transaction.commit();
  }

  Store& store_;
  Belief& belief_;
  AtlasCache& atlases_;
  const EngineOptions& options_;
  std::int64_t last_request_ = 0;
  SweepNumber last_sweep_ = 0;
  LogPosition frontier_;  ///< The last sweep that had been tracked before the belief was taken back.
  BeliefChange total_;
};

}  // namespace

BeliefChange replay(Store& store, Belief& belief, AtlasCache& atlases, const EngineOptions& options,
                    const std::atomic<bool>& stopping) {
  Replayer replayer(store, belief, atlases, options);
  while (!stopping && replayer.advance()) {
  }
  return std::move(replayer.total());
}

Belief belief_as_of(Database& database, const Atlas& atlas, Time time, const TrackerOptions& options) {
  LogPosition from{time + std::chrono::microseconds(1), ""};
  from = std::min(from, earliest_revealed_after(database, time).value_or(from));
  from = std::min(from, earliest_replay(database, last_replay_id(database)).value_or(from));
  Belief belief;
  const auto first = first_tracked_from(database, from);
  if (!first || can_undo(database, first->step.value_or(0))) {
    belief = load_belief(database);
    if (first) belief.apply(change_undoing(database, first->step.value_or(0)));
  } else {
    from = {};
  }
  for (const SweepNumber last = last_sweep_number(database);;) {
    const std::vector<SweepRecord> sweeps = observed_from(database, from, last, kBatch + 1);
    for (int i = 0; i < kBatch; ++i) {
      if (i == std::ssize(sweeps) || sweeps[i].time > time) return belief;
      for (const Observation& observation : observations_for(database, sweeps[i], atlas, belief, time))
        belief.apply(track(belief, observation, options));
    }
    if (std::ssize(sweeps) == kBatch) return belief;
    from = sweeps.back().position();
  }
}

}  // namespace lastseen
