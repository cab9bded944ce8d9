#include "engine/corrections/anchoring.h"

#include "storage/derived/beliefs.h"
#include "storage/log/corrections.h"
#include "storage/log/statements.h"
#include "storage/maintenance/erasure.h"

namespace lastseen {

namespace {

/// To the first that remains.
void move_statement(const CommandContext& context, Statement statement, const std::set<SweepNumber>& sweeps) {
  const std::vector<Claim> claims = claims_on(context.database, statement.stay);
  const std::vector<Attributed> left = sightings_outside(context, claims.empty() ? 0 : claims.front().object, sweeps);
  const auto record =
      left.empty() ? std::nullopt
                   : find_detection(context.database, left.front().record.sweep, left.front().record.detection.stay);
  if (!record) return;
  statement.sweep = statement.acts_at = record->sweep;
  statement.stay = record->detection.stay;
  statement.position = record->detection.position;
  statement.size = record->detection.size * (statement.kind == Statement::kPoint ? kPointingMargin : 1);
  statement.part.reset();
  remove_statement(context.database, statement.id);
  add_statement(context.database, statement);
  request_replay(context.database, get_sweep(context.database, record->sweep).position());
}

}  // namespace

std::vector<Attributed> sightings_outside(const CommandContext& context, ObjectId id,
                                          const std::set<SweepNumber>& sweeps) {
  const Object* object = context.belief.find(id);
  if (object == nullptr) return {};
  std::vector<Attributed> sightings = sightings_of(context.database, context.locations, context.belief, *object);
  std::erase_if(sightings, [&](const Attributed& sighting) {
    const std::vector<Claim> claims = claims_on(context.database, sighting.record.detection.stay);
    return sighting.record.is_stated() || sighting.record.role != Role::kInOwnSweep ||
           sweeps.contains(sighting.record.sweep) || claims.empty() || claims.front().object != id;
  });
  return sightings;
}

std::vector<std::pair<ObjectId, StayId>> anchor_elsewhere(const CommandContext& context,
                                                          const std::set<SweepNumber>& sweeps) {
  Database& database = context.database;
  std::map<ObjectId, std::vector<Attributed>> remaining;
  Time first = Time::max();
  for (const SweepNumber sweep : sweeps) {
    for (const DetectionRecord& record : detections_in(database, sweep)) {
      first = std::min(first, record.time);
      for (const Claim& claim : claims_on(database, record.detection.stay)) {
        if (!remaining.contains(claim.object))
          remaining[claim.object] = sightings_outside(context, claim.object, sweeps);
      }
    }
  }
  for (CorrectionRecord& record : all_corrections(database)) {
    const auto statement = find_statement(database, record.said.id);
    if (statement && (sweeps.contains(statement->sweep) || sweeps.contains(statement->acts_at)))
      move_statement(context, *statement, sweeps);
    bool changed = false;
    for (ObjectReference* reference : record.references()) {
      const auto left = remaining.find(reference->id);
      if (!record.timed || record.said.time < first || left == remaining.end()) continue;
      for (const Attributed& sighting : left->second) {
        if (sighting.record.time < record.said.time)
          std::tie(reference->stay, reference->location) = std::pair(sighting.record.detection.stay, sighting.location);
      }
      changed = true;
    }
    if (changed) update_correction(database, record);
  }
  std::vector<std::pair<ObjectId, StayId>> anchors;
  for (const auto& [id, sightings] : remaining)
    anchors.emplace_back(id, sightings.empty() ? 0 : sightings.back().record.detection.stay);
  return anchors;
}

void carry_past(Database& database, const SweepRecord& sweep) {
  const auto next = neighbour_with_images(database, sweep, true);
  if (!next) return;
  for (const DetectionRecord& record : detections_in(database, next->number)) {
    const auto finding = finding_of(database, record.detection.stay);
    if (record.revealed_by || !finding || (finding->sweep != sweep.number && finding->sweep != next->number)) continue;
    carry_box(database, next->number, {record.detection.position, record.detection.size * kPointingMargin});
  }
}

}  // namespace lastseen
