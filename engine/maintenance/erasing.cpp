#include "engine/maintenance/erasing.h"

#include "engine/common/horizon.h"
#include "engine/common/ids.h"
#include "engine/common/rebinding.h"
#include "engine/corrections/anchoring.h"
#include "engine/ingest/sweep_run.h"
#include "engine/maintenance/retiming.h"
#include "engine/queries/history.h"
#include "engine/queries/lookup.h"
#include "formats/bytes/digest.h"
#include "storage/derived/beliefs.h"
#include "storage/derived/memories.h"
#include "storage/derived/shapes.h"
#include "storage/log/corrections.h"
#include "storage/log/names.h"
#include "storage/log/statements.h"
#include "storage/maintenance/damage.h"
#include "storage/maintenance/erasure.h"

namespace lastseen {

namespace {

/// Those that were undone act on nothing, but still hold a name. One that pointed no longer says at what.
void drop_undone_names(Database& database, const std::function<bool(const DetectionId&)>& is_erased) {
  for (const CorrectionRecord& record : all_corrections(database)) {
    const auto detection = parse_detection_id(record.detection);
    if (record.undone &&
        (detection ? is_erased(*detection) : record.said.kind == CorrectionKind::kName && !record.timed))
      remove_correction(database, record.said.id);
  }
}

/// Returns whether the replays that it leaves are enough to take it out of the belief.
bool erase_sweep(const CommandContext& context, SweepNumber number, ErasureSnapshot& snapshot) {
  std::optional<SweepRecord> sweep = find_sweep(context.database, number);
  if (!sweep) return true;
  const bool is_sealed = sweep->time < settled_before(context.database);
  snapshot.objects = anchor_elsewhere(context, {number});
  drop_undone_names(context.database, [&](const DetectionId& id) { return id.sweep == number; });
  if (sweep->ordinal) carry_past(context.database, *sweep);
  if (sweep->frame_count > 0 && !is_sealed) roll_back(context.database, *sweep);
  const std::vector<StayId> gone = delete_sweep(context.database, *sweep, sha256_of(sweep->id));
  edit_memories(context.database, sweep->location, [&](LocationMemory& memory) {
    std::erase_if(memory.frames, [&](const KeyFrame& key) { return key.sweep == number; });
    std::erase_if(memory.stays, [&](const Stay& stay) { return std::ranges::count(gone, stay.id) > 0; });
  });
  for (const auto& [id, stay] : snapshot.objects) remove_shape(context.database, context.belief.survivor_of(id));
  const auto earliest = earliest_replay(context.database, last_replay_id(context.database));
  return !(is_sealed && (sweep->step || sweep->ordinal)) &&
         (!earliest || earliest->time >= rewindable_from(context.database));
}

void erase_object(const CommandContext& context, ObjectId id) {
  const Object* object = follow(context.database, context.belief, id);
  if (object == nullptr) return;
  std::set<ObjectId> ids;
  std::set<std::string> tags;
  for (const Object* part : context.belief.with_merged(object->id)) {
    ids.insert(part->id);
    if (!part->name.empty()) tags.insert(part->name);
    delete_traces_of(context.database, part->id);
  }
  std::map<LocationId, std::set<StayId>> stays;
  for (const Attributed& sighting : sightings_of(context.database, context.locations, context.belief, *object))
    stays[sighting.record.location].insert(sighting.record.detection.stay);
  for (const auto& entry : stays) {
    for (const StayId stay : entry.second) delete_stay(context.database, stay);
    // Change detection keeps its shape, so as not to find it anew where it rests.
    edit_memories(context.database, entry.first, [&](LocationMemory& memory) {
      for (Stay& stay : memory.stays) {
        if (!stay.id || !entry.second.contains(*stay.id)) continue;
        for (Sample& sample : stay.surface.samples) sample.color.reset();
      }
    });
  }
  const auto means_it = [&](const ObjectReference& reference) {
    return ids.contains(reference.id) || tags.contains(reference.name);
  };
  for (CorrectionRecord& record : all_corrections(context.database)) {
    if (record.said.kind == CorrectionKind::kSplit && means_it(record.said.object) && !record.undone) {
      // What was split from it is another object, which this correction still keeps apart and names.
      record.said.object = {};
      record.object_name.clear();
      update_correction(context.database, record);
    } else if (means_it(record.said.object) || means_it(record.said.into) || tags.contains(record.said.name)) {
      remove_correction(context.database, record.said.id);
    } else if (std::erase_if(record.objects, means_it) > 0) {
      record.objects.empty() ? remove_correction(context.database, record.said.id)
                             : update_correction(context.database, record);
    }
  }
  drop_undone_names(context.database,
                    [&](const DetectionId& detection) { return !find_stay(context.database, detection.stay); });
  for (const std::string& tag : tags) remove_name(context.database, tag);
}

void pass_to_heir(Database& database, ObjectId id, ObjectId heir) {
  pass_traces(database, id, heir);
  for (CorrectionRecord& record : all_corrections(database)) {
    for (ObjectReference* reference : record.references()) {
      if (reference->id != id) continue;
      reference->id = heir;
      update_correction(database, record);
    }
  }
}

std::vector<LocationId> family_if_known(const LocationTable& locations, LocationId id) {
  return std::ranges::count(locations.all(), id, &Location::id) > 0 ? locations.family_of(id)
                                                                    : std::vector<LocationId>();
}

void erase_location(const CommandContext& context, const Job& job, ErasureSnapshot& snapshot) {
  const std::vector<LocationId> family = family_if_known(context.locations, job.subject);
  std::set<SweepNumber> sweeps;
  for (const LocationId id : family) {
    const std::vector<SweepRecord> all = list_sweeps(context.database, {.location = id}, std::nullopt, -1);
    for (const SweepRecord& sweep : all) {
      if (sweep.number <= job.last_sweep) sweeps.insert(sweep.number);
    }
  }
  snapshot.objects = anchor_elsewhere(context, sweeps);
  drop_undone_names(context.database, [&](const DetectionId& id) { return sweeps.contains(id.sweep); });
  for (const LocationId id : family) {
    // Sweeps that came after the request start the location anew.
    for (const SweepRecord& sweep : list_sweeps(context.database, {.location = id}, std::nullopt, -1)) {
      if (!sweeps.contains(sweep.number) && sweep.ordinal) roll_back(context.database, sweep);
    }
    start_memory_anew(context.database, id);
  }
  for (const SweepNumber number : sweeps) {
    const SweepRecord sweep = get_sweep(context.database, number);
    delete_sweep(context.database, sweep, sha256_of(sweep.id));
  }
  for (const CorrectionRecord& record : all_corrections(context.database)) {
    if (std::ranges::count(family, record.said.location) > 0) remove_correction(context.database, record.said.id);
  }
}

}  // namespace

void begin_job(const CommandContext& context, const Job& job) {
  if (job.kind == Job::kRetimeSweep) return retime_sweeps(context);
  ErasureSnapshot snapshot;
  bool replay_will_do = false;
  if (job.kind == Job::kRebuild) {
    detect_again_from(context.database, sealed_before(context.database, context.options));
  } else {
    for (const auto& [tag, id] : context.belief.names()) snapshot.tags.push_back(tag);
  }
  if (job.kind == Job::kEraseSweep) replay_will_do = erase_sweep(context, job.subject, snapshot);
  if (job.kind == Job::kEraseObject) erase_object(context, job.subject);
  if (job.kind == Job::kEraseLocation) erase_location(context, job, snapshot);
  if (!replay_will_do) {
    remove_all_shapes(context.database);
    rebuild_beliefs(context.database);
  }
  forget_damage(context.database);
  mark_begun(context.database, job, snapshot);
}

void finish_job(const CommandContext& context, const Job& job) {
  Database& database = context.database;
  const ErasureSnapshot before = job.snapshot.value_or(ErasureSnapshot());
  for (const auto& [id, stay] : before.objects) {
    if (context.belief.find(id) != nullptr) continue;
    const std::vector<Claim> claims = claims_on(database, present_stay(database, stay).value_or(0));
    claims.empty() ? delete_traces_of(database, id) : pass_to_heir(database, id, claims.front().object);
  }
  const auto is_lost = [&](const std::string& tag) {
    return !context.belief.names().contains(tag) && std::ranges::binary_search(before.tags, tag);
  };
  for (const CorrectionRecord& record : all_corrections(database)) {
    const bool of_nothing = record.timed &&
                            std::ranges::count(before.objects, std::pair(record.said.object.id, StayId{0})) > 0 &&
                            context.belief.find(record.said.object.id) == nullptr;
    if (of_nothing || is_lost(record.said.name) || is_lost(record.said.object.name) || is_lost(record.said.into.name))
      remove_correction(database, record.said.id);
  }
  for (const std::string& tag : before.tags) {
    if (is_lost(tag)) remove_name(database, tag);
  }
  for (const LocationId id :
       job.kind == Job::kEraseLocation ? family_if_known(context.locations, job.subject) : std::vector<LocationId>()) {
    const bool spoken_of = std::ranges::any_of(
        all_corrections(database), [&](const CorrectionRecord& record) { return record.said.location == id; });
    if (!spoken_of && !context.belief.room_of(id) && list_sweeps(database, {.location = id}, std::nullopt, 1).empty())
      remove_location(database, id);
  }
  remove_job(database, job);
}

}  // namespace lastseen
