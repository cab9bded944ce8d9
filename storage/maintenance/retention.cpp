#include "storage/maintenance/retention.h"

#include "storage/codec/records.h"
#include "storage/derived/detections.h"
#include "storage/derived/specimens.h"
#include "storage/sqlite/sql.h"

namespace lastseen {

std::vector<Removal> pending_removals(Database& database) {
  Query query(database, "SELECT sweep, kept FROM removals");
  std::vector<Removal> removals;
  SweepNumber sweep = 0;
  for (Blob kept; query.next(sweep, kept);) decode(kept, removals.emplace_back(Removal{sweep}).kept);
  return removals;
}

void finish_removal(Database& database, const Removal& removal) {
  database.run("DELETE FROM removals WHERE sweep = ? AND (kept IS NULL) = ?", removal.sweep, removal.kept.empty());
}

std::int64_t image_bytes(Database& database) {
  return database
      .one<std::int64_t>("SELECT sum(image_bytes) FROM sweeps INDEXED BY sweeps_with_images WHERE image_bytes > 0")
      .value_or(0);
}

std::int64_t image_bytes_after(Database& database, Time time) {
  return database
      .one<std::int64_t>(
          "SELECT sum(image_bytes) FROM sweeps INDEXED BY sweeps_with_images WHERE image_bytes > 0 AND "
          "coalesce(kept_from, time) > ?",
          time)
      .value_or(0);
}

std::int64_t latest_upload_bytes(Database& database) {
  return database
      .one<std::int64_t>("SELECT max(image_bytes) FROM (SELECT image_bytes FROM sweeps ORDER BY number DESC LIMIT 20)")
      .value_or(0);
}

void keep_images_from(Database& database, SweepNumber sweep, Time time) {
  database.run("UPDATE sweeps SET kept_from = ? WHERE number = ?", time, sweep);
}

std::vector<SweepNumber> sweeps_with_images(Database& database) {
  return database.all<SweepNumber>("SELECT number FROM sweeps WHERE image_bytes > 0 ORDER BY number DESC");
}

std::vector<Prunable> prunable_sweeps(Database& database, Time sealed, int limit) {
  Query query(database,
              sql(R"sql(
    SELECT number, coalesce(kept_from, time) AS since, image_bytes FROM sweeps INDEXED BY sweeps_with_images
    WHERE image_bytes > 0 AND since < ? AND stage != {} AND NOT EXISTS (SELECT 1 FROM memory_sources WHERE sweep = number)
    ORDER BY since LIMIT ?)sql",
                  Stage::kAwaitsDetection),
              sealed, limit);
  std::vector<Prunable> sweeps;
  for (Prunable each; query.next(each.sweep, each.time, each.bytes);) sweeps.push_back(each);
  return sweeps;
}

void prune_images(Database& database, SweepNumber sweep) {
  database.run("UPDATE sweeps SET images = ?, image_bytes = 0 WHERE number = ?", Images::kPruned, sweep);
  database.run("DELETE FROM frames WHERE sweep = ?", sweep);
  database.run("DELETE FROM unviewed WHERE sweep = ?", sweep);
  database.run("DELETE FROM stays WHERE id IN (SELECT stay FROM retired_stays WHERE sweep = ?)", sweep);
  database.run("REPLACE INTO removals VALUES (?, NULL)", sweep);
}

std::vector<SweepNumber> sweeps_with_unwanted_color(Database& database) {
  return database.all<SweepNumber>(sql(R"sql(
    SELECT number FROM locations CROSS JOIN sweeps INDEXED BY sweeps_with_color ON location = locations.id
    WHERE NOT keeps_color AND image_bytes > 0 AND images = {} AND stage != {})sql",
                                       Images::kAll, Stage::kAwaitsDetection));
}

void discard_color(Database& database, SweepNumber sweep) {
  std::vector<Frame> frames = frames_of(database, sweep);
  if (frames.empty()) return prune_images(database, sweep);  // A clip, whose depth is of no use alone.
  std::vector<ImageFile> kept;
  std::int64_t bytes = 0;
  for (Frame& frame : frames) {
    frame.color = {};
    kept.push_back(frame.depth);
    bytes += static_cast<std::int64_t>(frame.depth.bytes);
  }
  std::ranges::sort(kept, {}, &ImageFile::offset);
  set_frames(database, sweep, frames);
  database.run("UPDATE sweeps SET images = ?, image_bytes = min(image_bytes, ?) WHERE number = ?", Images::kDepth,
               bytes, sweep);
  database.run("REPLACE INTO removals VALUES (?, ?)", sweep, encode(kept));
  for (const StayId stay :
       database.all<StayId>(sql("SELECT stay FROM detections WHERE sweep = ?1 AND source != {} UNION "
                                "SELECT stay FROM detections WHERE revealed_by = ?1 "
                                "UNION SELECT stay FROM retired_stays WHERE sweep = ?1",
                                Source::kPropagated),
                            sweep))
    keep_only_masked(database, stay);
}

}  // namespace lastseen
