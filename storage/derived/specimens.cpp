#include "storage/derived/specimens.h"

#include "storage/codec/records.h"
#include "storage/derived/detections.h"
#include "storage/sqlite/sql.h"
#include "tracker/redescription.h"

namespace lastseen {

namespace {

/// SQLite uses an index for two ranges, but not for an inequality.
const std::string kOtherDescriptor = "FROM embeddings WHERE (descriptor < ?1 OR descriptor > ?1)";

/// Whether it is as large as a face, and no model that knows people has looked at it.
bool may_be_unseen_person(Database& database, StayId stay) {
  constexpr float kFaceM = 0.14F;
  Embedding embedding;
  decode(database.one<Blob>("SELECT vectors FROM embeddings WHERE stay = ?", stay).value_or(Blob()), embedding);
  return embedding.meaning.size() == 0 && find_specimen(database, stay).value_or(Specimen()).longest_side_m() > kFaceM;
}

}  // namespace

void add_specimen(Database& database, StayId stay, const Specimen& specimen, const std::string& picture,
                  const std::vector<PackedView>& views) {
  database.run("INSERT INTO specimens VALUES (?, ?, ?, ?)", stay, encode(specimen.points, specimen.colors),
               picture.empty() ? std::nullopt : std::optional(Blob{picture}), encode(views));
}

std::optional<Specimen> find_specimen(Database& database, StayId stay) {
  const auto blob = database.one<Blob>("SELECT points FROM specimens WHERE stay = ?", stay);
  if (!blob) return std::nullopt;
  Specimen specimen;
  decode(*blob, specimen.points, specimen.colors);
  return specimen;
}

std::optional<std::string> find_picture(Database& database, StayId stay) {
  return database.one<std::string>("SELECT picture FROM specimens WHERE stay = ?", stay);
}

bool has_picture(Database& database, StayId stay) {
  return database.one<int>("SELECT length(picture) FROM specimens WHERE stay = ?", stay).has_value();
}

std::vector<PackedView> views_of(Database& database, StayId stay) {
  std::vector<PackedView> views;
  decode(database.one<Blob>("SELECT views FROM specimens WHERE stay = ?", stay).value_or(Blob()), views);
  return views;
}

void keep_only_masked(Database& database, StayId stay) {
  std::vector<PackedView> views = views_of(database, stay);
  if (is_person(find_stay(database, stay).value_or(Detection()).labels.category) ||
      may_be_unseen_person(database, stay))
    views.clear();
  database.run("UPDATE specimens SET picture = ?, views = ? WHERE stay = ?",
               views.empty() ? std::nullopt : std::optional(Blob{views.front().jpeg}), encode(views), stay);
}

std::vector<StayId> stays_found_in(Database& database, LocationId location) {
  return database.all<StayId>(sql("SELECT stay FROM sweeps CROSS JOIN detections ON sweep = number WHERE location = ? "
                                  "AND source IN ({}, {}, {}, {})",
                                  Source::kForward, Source::kBackward, Source::kPointed, Source::kRecognized),
                              location);
}

void save_description(Database& database, StayId stay, const std::string& descriptor, const Embedding& embedding,
                      const Labels& labels) {
  database.run("REPLACE INTO embeddings VALUES (NULL, ?, ?, ?)", stay, descriptor, encode(embedding));
  database.run("UPDATE stays SET labels = ? WHERE id = ?", encode(labels), stay);
}

std::optional<Embedding> find_embedding(Database& database, StayId stay, const std::string& descriptor) {
  auto blob = database.one<Blob>("SELECT vectors FROM embeddings WHERE stay = ? AND +descriptor = ?", stay, descriptor);
  Embedding embedding;
  if (!blob || !decode_if_intact(database, "the vectors of stay", stay, std::move(*blob), embedding))
    return std::nullopt;
  return embedding;
}

std::vector<StayId> described_otherwise(Database& database, const std::string& descriptor, int limit) {
  return database.all<StayId>("SELECT stay " + kOtherDescriptor + " ORDER BY +stay DESC LIMIT ?2", descriptor, limit);
}

std::int64_t count_described_otherwise(Database& database, const std::string& descriptor) {
  return database.one<std::int64_t>("SELECT count(*) " + kOtherDescriptor, descriptor).value_or(0);
}

std::int64_t last_description_version(Database& database) {
  return database.one<std::int64_t>("SELECT seq FROM sqlite_sequence WHERE name = 'embeddings'").value_or(0);
}

std::vector<StayId> described_since(Database& database, std::int64_t version) {
  return database.all<StayId>("SELECT stay FROM embeddings WHERE version > ?", version);
}

std::vector<std::vector<StayId>> latest_stays(Database& database, const LogPosition& last, Time as_of, int limit) {
  Query query(database,
              sql(R"sql(
    SELECT number FROM sweeps WHERE (time, id) <= (?, ?) AND stage = {} AND frame_count > 0
      AND EXISTS (SELECT 1 FROM detections WHERE sweep = number AND role = {} AND source != {})
    ORDER BY time DESC, id DESC)sql",
                  Stage::kObserved, Role::kInOwnSweep, Source::kPropagated),
              last.time, last.sweep_id);
  std::vector<std::vector<StayId>> sweeps;
  for (SweepNumber number = 0; limit > 0 && query.next(number);) {
    std::vector<StayId>& stays = sweeps.emplace_back();
    for (const DetectionRecord& record : detections_in(database, number)) {
      const bool known = !record.revealed_by || get_sweep(database, *record.revealed_by).time <= as_of;
      if (known && record.role == Role::kInOwnSweep && is_example(record.detection) && limit-- > 0)
        stays.push_back(record.detection.stay);
    }
  }
  return sweeps;
}

}  // namespace lastseen
