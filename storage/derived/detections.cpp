#include "storage/derived/detections.h"

#include <algorithm>
#include <tuple>

#include "storage/codec/records.h"
#include "storage/derived/shapes.h"
#include "storage/sqlite/meta.h"
#include "storage/sqlite/sql.h"

namespace lastseen {
namespace {

const std::string kDoubtfulFind =
    sql("(coalesce(confidence, 1) < 0.5 AND EXISTS (SELECT 1 FROM detections AS first WHERE first.stay = "
        "detections.stay AND first.source = {}))",
        Source::kRecognized);

void decode_looks(const Database& database, Blob feature, Blob labels, Detection& detection) {
  decode_if_intact(database, "the look of stay", detection.stay, std::move(feature), detection.feature);
  decode_if_intact(database, "the labels of stay", detection.stay, std::move(labels), detection.labels);
}

template <class... Values>
std::vector<DetectionRecord> select_detections(Database& database, const std::string& rest, const Values&... values) {
  Query query(database,
              R"sql(
    SELECT sweep, role, revealed_by, time, location, stay, source, label, confidence, geometry, feature, labels, marker
    FROM detections CROSS JOIN stays ON stays.id = stay CROSS JOIN sweeps ON number = sweep )sql" +
                  rest,
              values...);
  std::vector<DetectionRecord> records;
  Blob geometry;
  Blob feature;
  Blob labels;
  DetectionRecord r;
  Detection& d = r.detection;
  while (query.next(r.sweep, r.role, r.revealed_by, r.time, r.location, d.stay, d.source, d.label, d.confidence,
                    geometry, feature, labels, d.marker)) {
    SinceFormat2<std::optional<Footprint>> footprint{d.footprint};
    const bool placed = decode_if_intact(database, "a detection in sweep number", r.sweep, std::move(geometry),
                                         d.position, d.size, d.viewpoint, d.since, d.travel, footprint);
    decode_looks(database, std::move(feature), std::move(labels), d);
    if (placed) records.push_back(std::move(r));
    r = {};
  }
  return records;
}

std::vector<DetectionRecord> by_position(std::vector<DetectionRecord> records) {
  std::ranges::sort(records, {}, [](const DetectionRecord& record) {
    const Vec3& position = record.detection.position;
    return std::tuple(position.x(), position.y(), position.z(), record.time);
  });
  return records;
}

template <class... Values>
std::vector<RetiredStay> select_retired(Database& database, const std::string& rest, const Values&... values) {
  Query query(database,
              "SELECT stay, sweep, time, box, erased FROM retired_stays CROSS JOIN sweeps ON number = sweep " + rest,
              values...);
  std::vector<RetiredStay> stays;
  Blob box;
  for (RetiredStay stay; query.next(stay.stay, stay.sweep, stay.time, box, stay.erased);) {
    if (decode_if_intact(database, "the former box of stay", stay.stay, box, stay.position, stay.size))
      stays.push_back(stay);
  }
  return stays;
}

}  // namespace

void add_stay(Database& database, const Detection& detection) {
  const auto feature = detection.feature.space.empty() ? std::nullopt : std::optional(encode(detection.feature));
  database.run("DELETE FROM stays WHERE id = ?", detection.stay);
  database.run("INSERT INTO stays VALUES (?, ?, ?, NULL, ?)", detection.stay, detection.label, feature,
               detection.marker);
  reinstate_stay(database, detection.stay);
}

void reinstate_stay(Database& database, StayId stay) { database.run("DELETE FROM retired_stays WHERE stay = ?", stay); }

std::optional<Detection> find_stay(Database& database, StayId stay) {
  Query query(database, "SELECT label, feature, labels FROM stays WHERE id = ?", stay);
  Detection detection{.stay = stay, .source = Source::kForward};
  Blob feature;
  Blob labels;
  if (!query.next(detection.label, feature, labels)) return std::nullopt;
  decode_looks(database, std::move(feature), std::move(labels), detection);
  return detection;
}

void add_detection(Database& database, const DetectionRecord& record) {
  const Detection& d = record.detection;
  database.run("INSERT INTO detections VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", record.sweep, d.stay, d.source,
               record.role, record.revealed_by, encode(d.position, d.size, d.viewpoint, d.since, d.travel, d.footprint),
               d.confidence, d.position.x(), d.position.y(), d.position.z());
  if (!is_single(d.source)) add_unviewed(database, record.sweep, d.stay);
}

void update_detection(Database& database, const DetectionRecord& record) {
  const Detection& d = record.detection;
  database.run("UPDATE detections SET role = ?, geometry = ?, x = ?, y = ?, z = ? WHERE sweep = ? AND stay = ?",
               record.role, encode(d.position, d.size, d.viewpoint, d.since, d.travel, d.footprint), d.position.x(),
               d.position.y(), d.position.z(), record.sweep, d.stay);
}

StayId last_stay_id(Database& database) {
  return std::max({database.one<StayId>("SELECT max(id) FROM stays").value_or(0),
                   database.one<StayId>("SELECT max(stay) FROM retired_stays").value_or(0),
                   meta_number(database, kLastErasedStay).value_or(0)});
}

std::vector<DetectionRecord> detections_in(Database& database, SweepNumber sweep) {
  std::vector<DetectionRecord> records = select_detections(database, "WHERE sweep = ? ORDER BY stay", sweep);
  if (records.empty() || is_single(records.front().detection.source)) return records;
  return by_position(std::move(records));
}

std::vector<DetectionRecord> detections_revealed_by(Database& database, SweepNumber sweep) {
  return by_position(select_detections(database, "WHERE revealed_by = ?", sweep));
}

std::vector<DetectionRecord> detections_of(Database& database, StayId stay) {
  return select_detections(database, "WHERE stay = ? ORDER BY time, sweeps.id", stay);
}

std::optional<DetectionRecord> finding_of(Database& database, StayId stay) {
  std::vector<DetectionRecord> found = select_detections(
      database, sql("WHERE stay = ? AND source != {} ORDER BY time DESC LIMIT 1", Source::kPropagated), stay);
  return found.empty() ? std::nullopt : std::optional(std::move(found.front()));
}

std::optional<DetectionRecord> find_detection(Database& database, SweepNumber sweep, StayId stay) {
  std::vector<DetectionRecord> found = select_detections(database, "WHERE sweep = ? AND stay = ?", sweep, stay);
  return found.empty() ? std::nullopt : std::optional(std::move(found.front()));
}

std::optional<SweepNumber> last_sweep_showing(Database& database, StayId stay, Time time) {
  // Most often it is the one at that very time, and a stay may have thousands.
  const auto exact = database.one<SweepNumber>(
      "SELECT number FROM sweeps CROSS JOIN detections ON sweep = number WHERE time = ? AND stay = ?", time, stay);
  return exact ? exact
               : database.one<SweepNumber>(
                     "SELECT sweep FROM detections CROSS JOIN sweeps ON number = sweep WHERE stay = ? AND time <= ? "
                     "ORDER BY time DESC LIMIT 1",
                     stay, time);
}

std::optional<SweepNumber> any_sweep_showing(Database& database, StayId stay) {
  return database.one<SweepNumber>("SELECT min(sweep) FROM detections WHERE stay = ?", stay);
}

std::vector<DetectionRecord> reported_detections(Database& database, SweepNumber sweep) {
  std::vector<DetectionRecord> records = detections_in(database, sweep);
  const auto doubtful = database.all<StayId>("SELECT stay FROM detections WHERE sweep = ? AND " + kDoubtfulFind, sweep);
  std::erase_if(records,
                [&](const DetectionRecord& record) { return std::ranges::count(doubtful, record.detection.stay) > 0; });
  return records;
}

std::int64_t count_detections(Database& database, SweepNumber sweep) {
  return database.one<std::int64_t>("SELECT count(*) FROM detections WHERE sweep = ? AND NOT " + kDoubtfulFind, sweep)
      .value_or(0);
}

std::optional<LogPosition> earliest_revealed_after(Database& database, Time time) {
  Query query(database,
              sql(R"sql(
    SELECT seen.time, seen.id FROM sweeps AS later
    CROSS JOIN detections ON revealed_by = later.number CROSS JOIN sweeps AS seen ON seen.number = sweep
    WHERE later.time > ? AND role = {} ORDER BY seen.time, seen.id LIMIT 1)sql",
                  Role::kInOwnSweep),
              time);
  LogPosition position;
  return query.next(position.time, position.sweep_id) ? std::optional(position) : std::nullopt;
}

void withdraw_detections(Database& database, SweepNumber sweep) {
  // A detection's geometry begins with its box.
  const std::string began = sql("(sweep = ?1 AND source IN ({}, {}, {}) OR revealed_by = ?1 AND source = {})",
                                Source::kForward, Source::kPointed, Source::kRecognized, Source::kBackward);
  database.run("REPLACE INTO retired_stays SELECT stay, sweep, geometry, false FROM detections WHERE " + began, sweep);
  database.run("DELETE FROM claims WHERE stay IN (SELECT stay FROM detections WHERE " + began + ")", sweep);
  // Early sightings in sweeps whose images are pruned could not be found again.
  database.run("DELETE FROM detections WHERE stay IN (SELECT stay FROM detections WHERE " + began +
                   sql(") AND NOT (source = {} AND role = {} AND (SELECT images = {} FROM sweeps WHERE number = "
                       "detections.sweep))",
                       Source::kPropagated, Role::kNever, Images::kPruned),
               sweep);
  database.run("DELETE FROM detections WHERE sweep = ? AND revealed_by IS NULL", sweep);
}

void save_retired_stay(Database& database, const RetiredStay& stay) {
  database.run("REPLACE INTO retired_stays VALUES (?, ?, ?, ?)", stay.stay, stay.sweep,
               encode(stay.position, stay.size), stay.erased);
}

std::vector<RetiredStay> retired_stays(Database& database, LocationId location) {
  return select_retired(database, "WHERE location = ?", location);
}

std::optional<RetiredStay> find_retired_stay(Database& database, StayId stay) {
  const std::vector<RetiredStay> found = select_retired(database, "WHERE stay = ?", stay);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

}  // namespace lastseen
