#include "storage/maintenance/erasure.h"

#include "storage/codec/blob.h"
#include "storage/derived/detections.h"
#include "storage/derived/events.h"
#include "storage/maintenance/retention.h"
#include "storage/sqlite/meta.h"
#include "storage/sqlite/sql.h"

namespace lastseen {

bool has_tombstone(Database& database, const std::string& sweep_id_sha256) {
  return database.one<int>("SELECT 1 FROM tombstones WHERE sweep_id_sha256 = ?", sweep_id_sha256).has_value();
}

std::vector<StayId> delete_sweep(Database& database, const SweepRecord& sweep, const std::string& id_sha256) {
  const SweepNumber number = sweep.number;
  set_meta_number(database, kLastErasedStay, last_stay_id(database));
  if (sweep.step) request_replay_without(database, number);
  if (sweep.frame_count > 0 || sweep.image_bytes > 0) prune_images(database, number);
  for (const char* table : {"specimens", "embeddings", "fits", "claims"})
    database.run(
        fmt::format("DELETE FROM {} WHERE stay IN (SELECT stay FROM detections WHERE sweep = ? AND source != ?)",
                    table),
        number, Source::kPropagated);
  std::vector<StayId> orphans = database.all<StayId>(
      "SELECT stay FROM detections AS own WHERE sweep = ?1 AND NOT EXISTS (SELECT 1 FROM detections WHERE stay = "
      "own.stay AND sweep != ?1)",
      number);
  for (const StayId stay : orphans) database.run("DELETE FROM stays WHERE id = ?", stay);
  database.run("DELETE FROM detections WHERE sweep = ?", number);
  database.run("UPDATE detections SET revealed_by = NULL, role = iif(role = ?, ?, role) WHERE revealed_by = ?",
               Role::kBeforeRevealer, Role::kInOwnSweep, number);

  // What later sweeps need of it passes to a neighbour: ids to the next, and the location's memory to the one before.
  if (const auto next = neighbour_with_images(database, sweep, true))
    database.run("UPDATE retired_stays SET sweep = ? WHERE sweep = ?", next->number, number);
  const auto previous = database.one<SweepNumber>(
      "SELECT number FROM sweeps WHERE location = ? AND ordinal < ? ORDER BY ordinal DESC LIMIT 1", sweep.location,
      sweep.ordinal);
  if (previous && database.one<int>("SELECT 1 FROM memories WHERE sweep = ?", number)) {
    database.run("DELETE FROM memories WHERE sweep = ?", *previous);
    database.run("UPDATE memories SET sweep = ? WHERE sweep = ?", *previous, number);
  }
  database.run(
      "DELETE FROM corrections WHERE time IS NULL AND id IN (SELECT id FROM statements WHERE ? IN (sweep, acts_at))",
      number);
  database.run("DELETE FROM statements WHERE ? IN (sweep, acts_at)", number);
  database.run("DELETE FROM events WHERE object = 0 AND sweep = ?", number);
  for (const char* table : {"memories", "retired_stays"})
    database.run(fmt::format("DELETE FROM {} WHERE sweep = ?", table), number);
  database.run("DELETE FROM sweeps WHERE number = ?", number);
  database.run("REPLACE INTO tombstones VALUES (?)", id_sha256);
  return orphans;
}

void carry_box(Database& database, SweepNumber sweep, const CarriedBox& box) {
  database.run("INSERT INTO carried_boxes VALUES (?, ?)", sweep, encode(box.position, box.size));
}

std::vector<CarriedBox> carried_boxes(Database& database, SweepNumber sweep) {
  Query query(database, "SELECT box FROM carried_boxes WHERE sweep = ? ORDER BY rowid", sweep);
  std::vector<CarriedBox> boxes;
  for (Blob blob; query.next(blob);) {
    CarriedBox& box = boxes.emplace_back();
    decode(blob, box.position, box.size);
  }
  return boxes;
}

void delete_stay(Database& database, StayId stay) {
  set_meta_number(database, kLastErasedStay, last_stay_id(database));
  database.run(sql("REPLACE INTO retired_stays SELECT stay, sweep, geometry, true FROM detections WHERE stay = ? AND "
                   "source IN ({}, {}, {}, {})",
                   Source::kForward, Source::kBackward, Source::kPointed, Source::kRecognized),
               stay);
  database.run("DELETE FROM corrections WHERE id IN (SELECT id FROM statements WHERE stay = ?)", stay);
  database.run("DELETE FROM stays WHERE id = ?", stay);
}

void pass_traces(Database& database, ObjectId object, ObjectId heir) {
  database.run("DELETE FROM events WHERE object = ? AND kind = ?", object, EventKind::kRetracted);
  database.run("UPDATE events SET object = ? WHERE object = ?", heir, object);
  database.run("UPDATE rules SET object = ? WHERE object = ?", heir, object);
  database.run(
      "UPDATE attributes SET object = ?1, bearer = coalesce(bearer, (SELECT object FROM posteriors WHERE object = ?1)) "
      "WHERE object = ?2",
      heir, object);
}

void delete_traces_of(Database& database, ObjectId object) {
  database.run("DELETE FROM events WHERE object = ?", object);
  database.run("DELETE FROM rules WHERE object = ?", object);
  database.run("DELETE FROM attributes WHERE coalesce(bearer, object) = ?", object);
}

}  // namespace lastseen
