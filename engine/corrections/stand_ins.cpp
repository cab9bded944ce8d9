#include "engine/corrections/stand_ins.h"

#include <algorithm>

#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/rebinding.h"
#include "engine/corrections/anchoring.h"
#include "engine/corrections/naming.h"
#include "storage/derived/beliefs.h"
#include "storage/log/corrections.h"
#include "storage/log/statements.h"

namespace lastseen {
namespace {

ObjectId claimant_id(Database& database, StayId stay) {
  const std::vector<Claim> claims = claims_on(database, stay);
  return claims.empty() || claims.front().probability < 0.5 ? 0 : claims.front().object;
}

bool remains_without(Database& database, const SweepRecord& discarded, const DetectionRecord& record) {
  return record.sweep != discarded.number && !get_sweep(database, record.sweep).is_discarded();
}

std::vector<Attributed> other_sightings(const CommandContext& context, const SweepRecord& sweep, ObjectId object) {
  std::vector<Attributed> sightings = sightings_outside(context, object, {sweep.number});
  std::erase_if(sightings, [&](const Attributed& each) {
    return each.record.revealed_by == sweep.number || !remains_without(context.database, sweep, each.record);
  });
  return sightings;
}

/// Whether a statement is about a sighting in another sweep, which stays in use.
bool keeps_its_box(Database& database, const SweepRecord& sweep, const Statement& statement) {
  return statement.sweep != sweep.number && !get_sweep(database, statement.sweep).is_discarded();
}

/// The next sighting. Failing that a name takes the one before, while a pointing or a split holds only from its time
/// on.
std::optional<DetectionRecord> stand_in_for(const CommandContext& context, const SweepRecord& sweep,
                                            const Statement& statement) {
  const Time sealed = sealed_before(context.database, context.options);
  if (keeps_its_box(context.database, sweep, statement)) {
    // It is about an early sighting of a backward stay, which the tracker may now meet in any sweep from there on.
    auto own = find_detection(context.database, statement.sweep, statement.stay);
    if (own && own->time >= sealed) return own;
  }
  std::vector<DetectionRecord> records = detections_of(context.database, statement.stay);
  if (statement.kind != Statement::kPoint && !keeps_its_box(context.database, sweep, statement)) {
    for (Attributed& sighting : other_sightings(context, sweep, claimant_id(context.database, statement.stay)))
      records.push_back(std::move(sighting.record));
  }
  std::erase_if(records, [&](const DetectionRecord& record) {
    return record.time < sealed || !remains_without(context.database, sweep, record);
  });
  std::ranges::stable_sort(records, {}, &DetectionRecord::time);
  const auto next = std::ranges::lower_bound(records, sweep.time, {}, &DetectionRecord::time);
  if (next != records.end()) return *next;
  return statement.kind == Statement::kName && !records.empty() ? std::optional(records.back()) : std::nullopt;
}

void pass_on(const CommandContext& context, const SweepRecord& sweep, Statement statement) {
  const auto record = stand_in_for(context, sweep, statement);
  if (!record) return;
  statement.stay = record->detection.stay;
  statement.acts_at = record->sweep;
  if (statement.part) {  // Pixels mean nothing in another sweep.
    statement.position = record->detection.position;
    statement.size = record->detection.size * kPointingMargin;
  }
  update_statement(context.database, statement);
  request_replay(context.database, get_sweep(context.database, record->sweep).position());
}

/// Refers to objects by sightings that remain. If an object is then not yet known at the correction's time, the
/// correction waits for its next sighting.
void refer_elsewhere(const CommandContext& context, const SweepRecord& sweep, const std::set<ObjectId>& shown,
                     CorrectionRecord record) {
  Correction& said = record.said;
  const Time time = said.time;
  const bool may_wait = !is_dated(said.kind) && said.kind != CorrectionKind::kName;  // See `secure_name`.
  bool changed = false;
  for (ObjectReference* reference : record.references()) {
    if (!shown.contains(reference->id)) continue;
    const std::vector<Attributed> others = other_sightings(context, sweep, reference->id);
    if (others.empty()) continue;
    const auto next =
        std::ranges::lower_bound(others, time, {}, [](const Attributed& each) { return each.record.time; });
    const bool known = next != others.begin();
    if (!known && !may_wait) continue;
    const Attributed& sighting = known ? *(next - 1) : *next;
    reference->stay = sighting.record.detection.stay;
    reference->location = sighting.location;
    if (!known) said.time = std::max(said.time, sighting.record.time + std::chrono::microseconds(1));
    changed = true;
  }
  if (changed) update_correction(context.database, record);
}

/// The objects that a sweep shows or revealed, and those in the next one, which may have stood out only against it.
std::set<ObjectId> objects_owed_to(Database& database, const SweepRecord& sweep) {
  std::vector<DetectionRecord> records = detections_in(database, sweep.number);
  std::ranges::move(detections_revealed_by(database, sweep.number), std::back_inserter(records));
  if (const auto next = sweep.frame_count > 0 ? neighbour_with_images(database, sweep, true) : std::nullopt)
    std::ranges::move(detections_in(database, next->number), std::back_inserter(records));
  std::set<ObjectId> ids;
  for (const DetectionRecord& record : records) ids.insert(claimant_id(database, record.detection.stay));
  ids.erase(0);
  return ids;
}

/// A name may hang on a stay that is not found again without the sweep. So it is also given to the object as a whole,
/// after its last other sighting. That does nothing if an object bears the name by then.
void secure_name(const CommandContext& context, const SweepRecord& sweep, const Object& object) {
  const std::vector<Attributed> others = other_sightings(context, sweep, object.id);
  const bool shown_before = !others.empty() && others.front().record.time < sweep.time;
  if (const auto pin = shown_before ? std::nullopt : pin_for(context, &object)) {
    add_statement(context.database, *pin);
    request_replay(context.database, get_sweep(context.database, pin->acts_at).position());
  }

  auto naming = find_correction(context.database, parse_integer(object.name).value_or(0));
  if (others.empty() || !naming || naming->undone || naming->said.kind != CorrectionKind::kName) return;
  Correction& said = naming->said;
  if (!find_statement(context.database, said.id) || (naming->timed && said.time <= sweep.time)) return;
  const Attributed& last = others.back();
  said.object = {object.id, "", last.record.detection.stay, last.location};
  said.time = std::max(last.record.time, sweep.time) + std::chrono::microseconds(1);
  naming->timed = true;
  update_correction(context.database, *naming);
  request_replay(context.database, sweep.position());
}

}  // namespace

void find_stand_ins(const CommandContext& context, const SweepRecord& sweep) {
  Database& database = context.database;
  const std::set<ObjectId> shown = objects_owed_to(database, sweep);
  for (const ObjectId id : shown) {
    const Object* object = context.belief.find(id);
    if (object != nullptr && !object->name.empty()) secure_name(context, sweep, *object);
  }
  for (Statement& statement : statements_acting_at(database, sweep.number))
    pass_on(context, sweep, std::move(statement));
  for (CorrectionRecord& record : all_corrections(database)) {
    if (record.timed && !record.undone && record.said.time > sweep.time)
      refer_elsewhere(context, sweep, shown, std::move(record));
  }
}

void dismiss_stand_ins(Database& database, const SweepRecord& sweep) {
  for (Statement& statement : statements_in(database, sweep.number)) {
    if (statement.acts_at == sweep.number) continue;
    request_replay(database, get_sweep(database, statement.acts_at).position());
    statement.acts_at = sweep.number;
    // In a sweep of images it binds again once that has detections.
    statement.stay = stay_at(database, sweep.number, statement.position, statement.size).value_or(statement.stay);
    update_statement(database, statement);
  }
}

std::vector<RetiredStay> stays_outlasting(Database& database, const SweepRecord& sweep) {
  std::vector<RetiredStay> stays;
  for (const DetectionRecord& first : detections_in(database, sweep.number)) {
    if (first.revealed_by || first.detection.source == Source::kPropagated) continue;
    for (const DetectionRecord& next : detections_of(database, first.detection.stay)) {
      if (next.time < sweep.time || !remains_without(database, sweep, next)) continue;
      stays.push_back({next.detection.stay, next.sweep, next.time, next.detection.position, next.detection.size});
      break;
    }
  }
  return stays;
}

}  // namespace lastseen
