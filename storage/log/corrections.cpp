#include "storage/log/corrections.h"

#include <algorithm>

#include "storage/codec/records.h"
#include "storage/sqlite/sql.h"

namespace lastseen {
namespace {

Blob detail_of(const CorrectionRecord& r) {
  const Correction& c = r.said;
  return encode(c.object, c.into, c.name, c.label, c.location, c.position, c.region, r.object_name, r.new_name,
                r.detection);
}

std::vector<ObjectReference> forgotten_by(Database& database, std::int64_t id) {
  Query query(database, "SELECT object, tag, stay, location FROM forgotten_objects WHERE correction = ? ORDER BY rowid",
              id);
  std::vector<ObjectReference> objects;
  for (ObjectReference each; query.next(each.id, each.name, each.stay, each.location);) objects.push_back(each);
  return objects;
}

void save_forgotten(Database& database, const CorrectionRecord& record) {
  database.run("DELETE FROM forgotten_objects WHERE correction = ?", record.said.id);
  for (const ObjectReference& each : record.objects)
    database.run("INSERT INTO forgotten_objects VALUES (?, ?, ?, ?, ?)", record.said.id, each.id, each.name, each.stay,
                 each.location);
}

template <class... Values>
std::vector<CorrectionRecord> select_corrections(Database& database, const std::string& rest, const Values&... values) {
  Query query(database,
              "SELECT id, kind, made, undone, reverses, time, detail, made_by, undone_by, founds, part_of FROM "
              "corrections WHERE " +
                  rest,
              values...);
  std::vector<CorrectionRecord> records;
  CorrectionRecord r;
  Correction& c = r.said;
  std::optional<Time> time;
  for (Blob detail; query.next(c.id, c.kind, r.made, r.undone, c.reverses, time, detail, r.made_by, r.undone_by,
                               r.founds, r.part_of);) {
    if (!decode_if_intact(database, "correction", c.id, detail, c.object, c.into, c.name, c.label, c.location,
                          c.position, c.region, r.object_name, r.new_name, r.detection))
      continue;
    r.timed = time.has_value();
    c.time = time.value_or(Time());
    records.push_back(r);
    if (c.kind == CorrectionKind::kForget) records.back().objects = forgotten_by(database, c.id);
  }
  return records;
}

}  // namespace

std::vector<ObjectReference*> CorrectionRecord::references() {
  std::vector<ObjectReference*> all{&said.object, &said.into};
  for (ObjectReference& object : objects) all.push_back(&object);
  return all;
}

void add_correction(Database& database, CorrectionRecord& record) {
  database.run("INSERT INTO corrections VALUES (NULL, ?, ?, NULL, ?, ?, NULL, ?, '', '', ?, ?)", record.said.kind,
               record.made, record.said.reverses, record.timed ? std::optional(record.said.time) : std::nullopt,
               detail_of(record), record.founds, record.part_of);
  record.said.id = database.last_row();
  save_forgotten(database, record);
}

void update_correction(Database& database, const CorrectionRecord& record) {
  database.run(
      "UPDATE corrections SET undone = ?1, detail = ?2, time = ?3, step = iif(time IS ?3, step, NULL) WHERE id = ?4",
      record.undone, detail_of(record), record.timed ? std::optional(record.said.time) : std::nullopt, record.said.id);
  save_forgotten(database, record);
}

void sign_correction(Database& database, std::int64_t id, std::string_view author) {
  database.run("UPDATE corrections SET made_by = ? WHERE id = ? AND undone IS NULL", author, id);
  database.run("UPDATE corrections SET undone_by = ? WHERE id = ? AND undone IS NOT NULL AND undone_by = ''", author,
               id);
}

std::vector<CorrectionRecord> all_corrections(Database& database) { return select_corrections(database, "true"); }

void remove_correction(Database& database, std::int64_t id) {
  database.run("DELETE FROM corrections WHERE id = ?", id);
}

bool has_correction_of_kind(Database& database, CorrectionKind kind) {
  return database.one<int>("SELECT 1 FROM corrections WHERE kind = ? LIMIT 1", kind).has_value();
}

std::optional<CorrectionRecord> find_correction(Database& database, std::int64_t id) {
  const std::vector<CorrectionRecord> found = select_corrections(database, "id = ?", id);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<CorrectionRecord> list_corrections(Database& database, std::int64_t before, int limit) {
  return select_corrections(database, "id < ? AND reverses = 0 AND part_of IS NULL ORDER BY id DESC LIMIT ?", before,
                            limit);
}

std::vector<CorrectionRecord> corrections_after(Database& database, std::int64_t id) {
  return select_corrections(database, "id > ? AND undone IS NULL ORDER BY id", id);
}

bool is_tag_used(Database& database, std::string_view tag) {
  return database.one<int>("SELECT 1 FROM statements JOIN corrections USING (id) WHERE tag = ? AND part_of IS NULL",
                           tag) ||
         std::ranges::any_of(
             select_corrections(database, sql("kind = {} AND time IS NOT NULL AND undone IS NULL AND reverses = 0",
                                              CorrectionKind::kName)),
             [&](const CorrectionRecord& record) { return record.said.name == tag; });
}

std::vector<Correction> corrections_between(Database& database, const LogPosition& from,
                                            const std::optional<LogPosition>& until) {
  const LogPosition end = until.value_or(LogPosition{Time::max(), ""});
  std::vector<Correction> corrections;
  for (CorrectionRecord& record :
       select_corrections(database,
                          "time BETWEEN ?1 AND ?3 AND (time, '') >= (?1, ?2) AND (time, '') < (?3, ?4) "
                          "AND undone IS NULL ORDER BY time, id",
                          from.time, from.sweep_id, end.time, end.sweep_id)) {
    corrections.push_back(std::move(record.said));
  }
  return corrections;
}

void set_correction_step(Database& database, std::int64_t id, std::int64_t step) {
  database.run("UPDATE corrections SET step = ? WHERE id = ?", step, id);
}

std::optional<Time> last_undated_correction(Database& database) {
  return database.one<Time>(
      "SELECT time FROM corrections WHERE time IS NOT NULL AND kind NOT IN (?, ?, ?, ?) AND undone IS NULL ORDER BY "
      "time "
      "DESC LIMIT 1",
      CorrectionKind::kHere, CorrectionKind::kNotThere, CorrectionKind::kPickedUp, CorrectionKind::kPutDown);
}

std::optional<Time> last_applied_correction(Database& database) {
  return database.one<Time>(
      "SELECT time FROM corrections WHERE time IS NOT NULL AND step IS NOT NULL ORDER BY time DESC LIMIT 1");
}

}  // namespace lastseen
