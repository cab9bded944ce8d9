#include "engine/erasing.h"

#include "engine/detection_step.h"
#include "engine/history.h"
#include "engine/horizon.h"
#include "engine/lookup.h"
#include "formats/digest.h"
#include "storage/corrections.h"
#include "storage/erasure.h"
#include "storage/memories.h"
#include "storage/names.h"
#include "storage/rules.h"
#include "storage/statements.h"

namespace lastseen {

namespace {

/// A name that was given in a sweep passes to its object's first sighting in one that is not to be erased.
void move_names_out_of(const Desk& desk, const std::set<SweepNumber>& sweeps) {
  for (const auto& [tag, id] : desk.belief.names()) {
    for (Statement& statement : statements_tagged(desk.database, tag)) {
      if (!sweeps.contains(statement.sweep) && !sweeps.contains(statement.acts_at)) continue;
      for (const Attributed& sighting :
           sightings_of(desk.database, desk.atlas, desk.belief, *desk.belief.find(desk.belief.survivor_of(id)))) {
        const auto record = find_detection(desk.database, sighting.record.sweep, sighting.record.detection.stay);
        if (!record || record->role != Role::kInOwnSweep || sweeps.contains(record->sweep)) continue;
        remove_statement(desk.database, statement.id);
        add_statement(desk.database, {statement.id,
                                      Statement::kName,
                                      tag,
                                      record->sweep,
                                      record->detection.position,
                                      record->detection.size,
                                      {},
                                      record->detection.stay,
                                      record->sweep});
        break;
      }
    }
  }
}

void erase_sweep(const Desk& desk, SweepNumber number) {
  std::optional<SweepRecord> sweep = find_sweep(desk.database, number);
  if (!sweep) return;
  move_names_out_of(desk, {number});
  if (sweep->frame_count > 0 && sweep->time >= settled_before(desk.database)) roll_back(desk.database, *sweep);
  const std::vector<StayId> gone = delete_sweep(desk.database, *sweep, sha256_of(sweep->id));
  edit_memories(desk.database, sweep->location, [&](LocationMemory& memory) {
    std::erase_if(memory.frames, [&](const KeyFrame& key) { return key.sweep == number; });
    std::erase_if(memory.stays, [&](const Stay& stay) { return std::ranges::count(gone, stay.id) > 0; });
  });
}

void erase_object(const Desk& desk, ObjectId id) {
  const Object* object = follow(desk.database, desk.belief, id);
  if (object == nullptr) return;
  std::set<ObjectId> ids;
  std::set<std::string> tags;
  for (const Object* part : desk.belief.with_merged(object->id)) {
    ids.insert(part->id);
    if (!part->name.empty()) tags.insert(part->name);
    delete_traces_of(desk.database, part->id);
  }
  std::map<LocationId, std::set<StayId>> stays;
  for (const Attributed& sighting : sightings_of(desk.database, desk.atlas, desk.belief, *object))
    stays[sighting.record.location].insert(sighting.record.detection.stay);
  for (const auto& entry : stays) {
    for (const StayId stay : entry.second) delete_stay(desk.database, stay);
    // Change detection keeps its shape, so as not to find it anew where it rests.
    edit_memories(desk.database, entry.first, [&](LocationMemory& memory) {
      for (Stay& stay : memory.stays) {
        if (!entry.second.contains(stay.id)) continue;
        for (Sample& sample : stay.surface.samples) sample.color.reset();
      }
    });
  }
  const auto means_it = [&](const ObjectReference& reference) {
    return ids.contains(reference.id) || tags.contains(reference.name);
  };
  for (const CorrectionRecord& record : all_corrections(desk.database)) {
    if (means_it(record.said.object) || means_it(record.said.into) || tags.contains(record.said.name))
      remove_correction(desk.database, record.said.id);
  }
  for (const std::string& tag : tags) remove_name(desk.database, tag);
}

std::vector<LocationId> family_if_known(const Atlas& atlas, LocationId id) {
  return std::ranges::count(atlas.locations(), id, &Location::id) > 0 ? atlas.family_of(id) : std::vector<LocationId>();
}

void erase_location(const Desk& desk, const Chore& chore) {
  const std::vector<LocationId> family = family_if_known(desk.atlas, chore.subject);
  std::set<SweepNumber> sweeps;
  for (const LocationId id : family) {
    const std::vector<SweepRecord> all = list_sweeps(desk.database, {.location = id}, std::nullopt, -1);
    for (const SweepRecord& sweep : all) {
      if (sweep.number <= chore.last_sweep) sweeps.insert(sweep.number);
    }
  }
  move_names_out_of(desk, sweeps);
  for (const LocationId id : family) {
    // Sweeps that came after the request start the location anew.
    for (const SweepRecord& sweep : list_sweeps(desk.database, {.location = id}, std::nullopt, -1)) {
      if (!sweeps.contains(sweep.number) && sweep.ordinal) roll_back(desk.database, sweep);
    }
    start_memory_anew(desk.database, id);
  }
  for (const SweepNumber number : sweeps) {
    const SweepRecord sweep = get_sweep(desk.database, number);
    delete_sweep(desk.database, sweep, sha256_of(sweep.id));
  }
  for (const CorrectionRecord& record : all_corrections(desk.database)) {
    if (std::ranges::count(family, record.said.location) > 0) remove_correction(desk.database, record.said.id);
  }
}

}  // namespace

void refuse_if_erased(Database& database, std::string_view sweep_id) {
  if (has_tombstone(database, sha256_of(sweep_id)))
    fail(Fault::kGone, "sweep {} has been erased for good, and must not be sent again", quote(sweep_id));
}

Census begin_chore(const Desk& desk, const Chore& chore) {
  Census census;
  for (const auto& [tag, id] : desk.belief.names()) census.tags.insert(tag);
  for (const auto& [id, entry] : desk.belief.objects()) census.objects.insert(id);
  if (chore.kind == Chore::kRebuild) detect_again_from(desk.database, sealed_before(desk.database, desk.options));
  if (chore.kind == Chore::kEraseSweep) erase_sweep(desk, chore.subject);
  if (chore.kind == Chore::kEraseObject) erase_object(desk, chore.subject);
  if (chore.kind == Chore::kEraseLocation) erase_location(desk, chore);
  rebuild_beliefs(desk.database);
  mark_begun(desk.database, chore);
  return chore.kind == Chore::kRebuild ? Census() : census;
}

void finish_chore(const Desk& desk, const Chore& chore, const Census& before) {
  Database& database = desk.database;
  std::set<ObjectId> ruled;  // A rule follows a named object to another id.
  for (const Rule& rule : all_rules(database)) {
    if (desk.belief.names().contains(rule.tag)) ruled.insert(rule.object);
  }
  for (const ObjectId id : before.objects) {
    if (desk.belief.find(id) == nullptr && !ruled.contains(id)) delete_traces_of(database, id);
  }
  const auto is_lost = [&](const std::string& tag) {
    return before.tags.contains(tag) && !desk.belief.names().contains(tag);
  };
  for (const CorrectionRecord& record : all_corrections(database)) {
    if (is_lost(record.said.name) || is_lost(record.said.object.name) || is_lost(record.said.into.name))
      remove_correction(database, record.said.id);
  }
  for (const std::string& tag : before.tags) {
    if (is_lost(tag)) remove_name(database, tag);
  }
  for (const LocationId id :
       chore.kind == Chore::kEraseLocation ? family_if_known(desk.atlas, chore.subject) : std::vector<LocationId>()) {
    const bool spoken_of = std::ranges::any_of(
        all_corrections(database), [&](const CorrectionRecord& record) { return record.said.location == id; });
    if (!spoken_of && !desk.belief.room_of(id) && list_sweeps(database, {.location = id}, std::nullopt, 1).empty())
      remove_location(database, id);
  }
  remove_chore(database, chore);
}

}  // namespace lastseen
