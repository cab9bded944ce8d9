#include "engine/observations.h"

#include <map>

#include "storage/detections.h"
#include "storage/locations.h"
#include "storage/statements.h"

namespace lastseen {
namespace {

/// Where one name would go to two detections, the later statement wins.
void add_names(Database& database, const SweepRecord& sweep, std::vector<Detection>& detections) {
  std::map<std::string, std::pair<std::int64_t, Detection*>> bearers;
  for (Detection& detection : detections) {
    for (const Statement& statement : statements_about(database, detection.stay)) {
      if (statement.object || get_sweep(database, statement.acts_at).position() > sweep.position()) continue;
      auto& bearer = bearers[statement.name];
      if (statement.id > bearer.first) bearer = {statement.id, &detection};
    }
  }
  for (const auto& [name, bearer] : bearers) bearer.second->name = name;
}

}  // namespace

std::vector<Observation> observations_for(Database& database, const SweepRecord& sweep, Time as_of) {
  Observation own{.sweep = sweep.id,
                  .time = sweep.time,
                  .location = sweep.location,
                  .outline = get_location(database, sweep.location).outline,
                  .coverage = sweep.coverage};
  Observation prelude = own;
  prelude.coverage = {.partial = true, .follows_stays = true};

  for (DetectionRecord& record : detections_in(database, sweep.number)) {
    const bool known =
        !record.revealed_by || as_of == Time::max() || get_sweep(database, *record.revealed_by).time <= as_of;
    if (record.role == Role::kInOwnSweep && known) own.detections.push_back(std::move(record.detection));
  }
  for (DetectionRecord& record : detections_revealed_by(database, sweep.number)) {
    if (record.role == Role::kBeforeRevealer) prelude.detections.push_back(std::move(record.detection));
  }
  add_names(database, sweep, own.detections);
  add_names(database, sweep, prelude.detections);
  for (const Statement& statement : statements_acting_at(database, sweep.number)) {
    if (statement.object) own.namings.push_back({*statement.object, statement.name});
  }

  std::vector<Observation> observations;
  if (!prelude.detections.empty()) {
    prelude.time -= std::chrono::microseconds(1);
    observations.push_back(std::move(prelude));
  }
  observations.push_back(std::move(own));
  return observations;
}

}  // namespace lastseen
