#include "storage/migrations/schema.h"

#include <array>

#include "core/error.h"
#include "core/text.h"
#include "storage/migrations/views.h"

namespace lastseen {
namespace {

constexpr int kApplicationId = 0x4C53454E;  // "LSEN"

// Times are microseconds since 1970 in UTC. Blobs are described in codec/blob.h.
void create_tables(Database& database) {
  database.script(R"sql(
    CREATE TABLE meta (key TEXT PRIMARY KEY, value ANY) STRICT, WITHOUT ROWID;

    -- The log.
    CREATE TABLE locations (
      id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE, map TEXT NOT NULL, outline BLOB,
      merged_into INTEGER REFERENCES locations, sight BLOB, keeps_color INTEGER NOT NULL DEFAULT 1) STRICT;
    CREATE TABLE former_names (name TEXT PRIMARY KEY, location INTEGER NOT NULL REFERENCES locations) STRICT;
    CREATE TABLE map_moves (
      id INTEGER PRIMARY KEY, old_map TEXT NOT NULL, new_map TEXT NOT NULL, since INTEGER,
      location INTEGER REFERENCES locations, new_from_old BLOB NOT NULL) STRICT;
    CREATE TABLE floor_plans (
      map TEXT PRIMARY KEY, width INTEGER NOT NULL, height INTEGER NOT NULL, resolution REAL NOT NULL, x REAL NOT NULL,
      y REAL NOT NULL, yaw REAL NOT NULL, picture BLOB NOT NULL) STRICT;
    CREATE TABLE sweeps (
      number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, location INTEGER NOT NULL REFERENCES locations,
      map TEXT NOT NULL, time INTEGER NOT NULL, robot TEXT NOT NULL, digest TEXT NOT NULL, frame_count INTEGER NOT NULL, warnings BLOB,
      metadata TEXT NOT NULL, stage INTEGER NOT NULL, findings BLOB, coverage BLOB, ordinal INTEGER, step INTEGER,
      ruling INTEGER NOT NULL DEFAULT 0, held_in_a_row INTEGER NOT NULL DEFAULT 0,
      agreeing_in_a_row INTEGER NOT NULL DEFAULT 0, images INTEGER NOT NULL DEFAULT 0,
      image_bytes INTEGER NOT NULL DEFAULT 0) STRICT;
    CREATE INDEX sweeps_with_images ON sweeps (time, image_bytes) WHERE image_bytes > 0;
    CREATE INDEX sweeps_with_color ON sweeps (location) WHERE image_bytes > 0 AND images = 0;
    CREATE INDEX sweeps_by_time ON sweeps (time, id);
    CREATE INDEX sweeps_by_location ON sweeps (location, time, id);
    CREATE INDEX sweeps_by_robot ON sweeps (robot, time);
    CREATE INDEX sweeps_by_ordinal ON sweeps (location, ordinal) WHERE ordinal IS NOT NULL;
    CREATE INDEX sweeps_unfinished ON sweeps (stage, time, id) WHERE stage = 0 OR step IS NULL;
    CREATE TABLE frames (sweep INTEGER PRIMARY KEY REFERENCES sweeps, given BLOB NOT NULL, aligned BLOB) STRICT;
    CREATE TABLE clips (
      sweep INTEGER PRIMARY KEY REFERENCES sweeps ON DELETE CASCADE, frame_count INTEGER NOT NULL,
      too_late INTEGER NOT NULL, attempts INTEGER NOT NULL DEFAULT 0, track_count INTEGER NOT NULL DEFAULT 0,
      given BLOB NOT NULL, result BLOB) STRICT;
    CREATE TABLE corrections (
      id INTEGER PRIMARY KEY AUTOINCREMENT, kind INTEGER NOT NULL, made INTEGER NOT NULL, undone INTEGER,
      reverses INTEGER NOT NULL, time INTEGER, step INTEGER, detail BLOB NOT NULL, made_by TEXT NOT NULL DEFAULT '',
      undone_by TEXT NOT NULL DEFAULT '') STRICT;
    CREATE INDEX corrections_by_time ON corrections (time) WHERE time IS NOT NULL;
    CREATE TABLE names (tag TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, yielded TEXT) STRICT, WITHOUT ROWID;
    CREATE TABLE statements (
      id INTEGER PRIMARY KEY REFERENCES corrections ON DELETE CASCADE, kind INTEGER NOT NULL, tag TEXT NOT NULL,
      sweep INTEGER NOT NULL REFERENCES sweeps, box BLOB NOT NULL, stay INTEGER NOT NULL,
      acts_at INTEGER NOT NULL REFERENCES sweeps) STRICT;
    CREATE INDEX statements_by_stay ON statements (stay);
    CREATE INDEX statements_by_tag ON statements (tag);
    CREATE INDEX statements_by_sweep ON statements (sweep);

    CREATE TABLE carried_boxes (sweep INTEGER NOT NULL REFERENCES sweeps ON DELETE CASCADE, box BLOB NOT NULL) STRICT;
    CREATE INDEX carried_boxes_by_sweep ON carried_boxes (sweep);

    CREATE TABLE known_objects (
      name TEXT PRIMARY KEY, digest TEXT NOT NULL, summary BLOB NOT NULL, mesh BLOB NOT NULL,
      pictures BLOB NOT NULL) STRICT;
    CREATE TABLE tombstones (sweep_id_sha256 TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

    -- Observations.
    CREATE TABLE memories (sweep INTEGER PRIMARY KEY REFERENCES sweeps, memory BLOB NOT NULL) STRICT;
    CREATE TABLE memory_sources (
      memory INTEGER NOT NULL REFERENCES memories ON DELETE CASCADE ON UPDATE CASCADE, sweep INTEGER NOT NULL,
      PRIMARY KEY (memory, sweep)) STRICT, WITHOUT ROWID;
    CREATE INDEX memory_sources_by_sweep ON memory_sources (sweep);
    CREATE TABLE stays (id INTEGER PRIMARY KEY, label TEXT NOT NULL, feature BLOB, labels BLOB) STRICT;
    CREATE TABLE specimens (
      stay INTEGER PRIMARY KEY REFERENCES stays ON DELETE CASCADE, points BLOB, picture BLOB, views BLOB) STRICT;
    CREATE TABLE embeddings (
      version INTEGER PRIMARY KEY AUTOINCREMENT, stay INTEGER NOT NULL UNIQUE REFERENCES stays ON DELETE CASCADE,
      descriptor TEXT NOT NULL, vectors BLOB NOT NULL) STRICT;
    CREATE INDEX embeddings_by_descriptor ON embeddings (descriptor, stay);
    CREATE TABLE detections (
      sweep INTEGER NOT NULL REFERENCES sweeps, stay INTEGER NOT NULL REFERENCES stays ON DELETE CASCADE,
      source INTEGER NOT NULL, role INTEGER NOT NULL, revealed_by INTEGER, geometry BLOB NOT NULL,
      PRIMARY KEY (sweep, stay)) STRICT, WITHOUT ROWID;
    CREATE INDEX detections_by_stay ON detections (stay);
    CREATE INDEX detections_revealed ON detections (revealed_by) WHERE revealed_by IS NOT NULL;
    CREATE TABLE retired_stays (
      stay INTEGER PRIMARY KEY, sweep INTEGER NOT NULL REFERENCES sweeps, box BLOB NOT NULL, erased INTEGER NOT NULL) STRICT;

    CREATE TABLE fits (
      stay INTEGER PRIMARY KEY REFERENCES stays ON DELETE CASCADE, registry INTEGER, model TEXT NOT NULL,
      pose BLOB) STRICT;
    CREATE INDEX fits_by_registry ON fits (registry);
    CREATE TABLE unviewed (
      sweep INTEGER NOT NULL, stay INTEGER NOT NULL, PRIMARY KEY (sweep, stay),
      FOREIGN KEY (sweep, stay) REFERENCES detections ON DELETE CASCADE) STRICT, WITHOUT ROWID;
    CREATE INDEX unviewed_by_stay ON unviewed (stay);
    CREATE TABLE shape_views (
      id INTEGER PRIMARY KEY AUTOINCREMENT, stay INTEGER NOT NULL REFERENCES stays ON DELETE CASCADE,
      side INTEGER NOT NULL, sweep INTEGER NOT NULL REFERENCES sweeps ON DELETE CASCADE, pixels INTEGER NOT NULL,
      view BLOB NOT NULL, UNIQUE (stay, side)) STRICT;
    CREATE INDEX shape_views_by_sweep ON shape_views (sweep);
    CREATE TABLE shapes (
      object INTEGER PRIMARY KEY, stay INTEGER NOT NULL REFERENCES stays ON DELETE CASCADE, made_from TEXT NOT NULL,
      shape BLOB NOT NULL) STRICT;
    CREATE INDEX shapes_by_stay ON shapes (stay);

    -- The posterior, and what follows from it.
    CREATE TABLE replays (id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, sweep_id TEXT NOT NULL) STRICT;
    CREATE TABLE belief_versions (
      id INTEGER PRIMARY KEY AUTOINCREMENT, kind INTEGER NOT NULL, key INTEGER NOT NULL, previous INTEGER, value BLOB) STRICT;
    CREATE TABLE belief (
      kind INTEGER NOT NULL, key INTEGER NOT NULL, version INTEGER NOT NULL, PRIMARY KEY (kind, key)) STRICT, WITHOUT ROWID;
    CREATE TABLE claims (
      stay INTEGER NOT NULL, object INTEGER NOT NULL, thousandths INTEGER NOT NULL,
      PRIMARY KEY (stay, object)) STRICT, WITHOUT ROWID;
    CREATE INDEX claims_by_object ON claims (object);
    CREATE TABLE events (
      id INTEGER PRIMARY KEY AUTOINCREMENT, kind INTEGER NOT NULL, time INTEGER NOT NULL, object INTEGER NOT NULL,
      location INTEGER NOT NULL REFERENCES locations, origin INTEGER REFERENCES locations, stay INTEGER NOT NULL,
      x REAL NOT NULL, y REAL NOT NULL, z REAL NOT NULL, probability REAL NOT NULL, sweep INTEGER NOT NULL,
      rule TEXT NOT NULL) STRICT;
    CREATE INDEX events_by_object ON events (object);

    -- Running it.
    CREATE TABLE chores (
      id INTEGER PRIMARY KEY, kind INTEGER NOT NULL, subject INTEGER NOT NULL, last_sweep INTEGER NOT NULL,
      census BLOB) STRICT;
    CREATE TABLE removals (sweep INTEGER PRIMARY KEY, kept BLOB) STRICT;
    CREATE TABLE tokens (
      id INTEGER PRIMARY KEY, name TEXT NOT NULL, sha256 TEXT NOT NULL UNIQUE, rights INTEGER NOT NULL,
      made INTEGER NOT NULL, revoked INTEGER) STRICT;
    CREATE TABLE rules (
      name TEXT PRIMARY KEY, location INTEGER NOT NULL REFERENCES locations, object INTEGER NOT NULL, tag TEXT NOT NULL,
      threshold REAL NOT NULL, made INTEGER NOT NULL, firing_since INTEGER) STRICT;
    CREATE TABLE webhooks (
      name TEXT PRIMARY KEY, url TEXT NOT NULL, key BLOB NOT NULL, kinds INTEGER NOT NULL, delivered INTEGER NOT NULL,
      failures INTEGER NOT NULL, last_error TEXT NOT NULL) STRICT;
  )sql");
}

// Blobs gain a version. The defaults are those of the release that wrote format 1; see `log_settings`.
void upgrade_to_format_2(Database& database) {
  database.script(R"sql(
    ALTER TABLE detections ADD COLUMN confidence REAL;
    ALTER TABLE sweeps ADD COLUMN quality BLOB;
    ALTER TABLE sweeps ADD COLUMN disjoint_since INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE frames ADD COLUMN alignment_of_boxes BLOB;
    ALTER TABLE map_moves ADD COLUMN sealed_before INTEGER;
    CREATE TABLE forgotten_objects (
      correction INTEGER NOT NULL REFERENCES corrections ON DELETE CASCADE, object INTEGER NOT NULL, tag TEXT NOT NULL,
      stay INTEGER NOT NULL, location INTEGER NOT NULL) STRICT;
    CREATE INDEX forgotten_by_correction ON forgotten_objects (correction);
    CREATE TABLE kinds (name TEXT PRIMARY KEY, pictures BLOB NOT NULL) STRICT;
    CREATE INDEX statements_by_acts_at ON statements (acts_at);
    ALTER TABLE chores RENAME TO jobs;
    ALTER TABLE jobs RENAME census TO snapshot;
    ALTER TABLE jobs ADD COLUMN time INTEGER;
    ALTER TABLE replays ADD COLUMN step INTEGER;
    ALTER TABLE names ADD COLUMN look TEXT NOT NULL DEFAULT '';
    CREATE INDEX names_by_look ON names (look);
    ALTER TABLE sweeps ADD COLUMN was_tracked INTEGER NOT NULL DEFAULT 1;
    CREATE INDEX sweeps_never_tracked ON sweeps (stage) WHERE NOT was_tracked;
    CREATE INDEX sweeps_failed ON sweeps (time, id) WHERE stage = 3;
    ALTER TABLE sweeps ADD COLUMN kept_from INTEGER;
    DROP INDEX sweeps_with_images;
    CREATE INDEX sweeps_with_images ON sweeps (coalesce(kept_from, time), image_bytes) WHERE image_bytes > 0;
    CREATE TABLE unread_images (
      sweep INTEGER NOT NULL REFERENCES sweeps ON DELETE CASCADE, source INTEGER NOT NULL, missing INTEGER NOT NULL,
      PRIMARY KEY (sweep, source)) STRICT, WITHOUT ROWID;
    CREATE TABLE damage (what TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;
    CREATE TABLE milestones (
      time INTEGER NOT NULL, kind INTEGER NOT NULL, key INTEGER NOT NULL, value BLOB NOT NULL) STRICT;
    CREATE INDEX milestones_by_time ON milestones (time);
    ALTER TABLE stays ADD COLUMN marker TEXT NOT NULL DEFAULT '';
    ALTER TABLE claims ADD COLUMN identity REAL NOT NULL DEFAULT 1;
    ALTER TABLE corrections ADD COLUMN founds INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE corrections ADD COLUMN part_of INTEGER REFERENCES corrections ON DELETE CASCADE;
    CREATE INDEX corrections_by_whole ON corrections (part_of) WHERE part_of IS NOT NULL;
    ALTER TABLE rules ADD COLUMN stock BLOB;
    ALTER TABLE locations ADD COLUMN former_outline BLOB;
    -- Webhooks for the default kinds of event (stuck, alert and all_clear) also get map_shifted and no_overlap.
    UPDATE webhooks SET kinds = kinds + (1 << 9) + (1 << 10) WHERE kinds = (1 << 5) + (1 << 7) + (1 << 8);
  )sql");
  database.run("INSERT INTO meta VALUES ('change_defaults', ?), ('tracker_defaults', ?)",
               "changes.online=false\nchanges.sensor=structured_light\nchanges.min_gap_m=0.012\n"
               "changes.min_area_m2=0.0012\nchanges.max_size_m=2.5\nchanges.max_range_m=6\nchanges.key_frames=160\n"
               "changes.take_over_after=0\n",
               "tracker.model=lastseen\ntracker.particles=300\ntracker.max_group=12\ntracker.jump_candidates=12\n"
               "tracker.detection_rate=0.95\ntracker.position_noise_m=0.09\ntracker.shift_m=0.35\n"
               "tracker.room_area_m2=20\npaper.sampler=rejection\npaper.tracks=both\npaper.jump_chance=0.03\n"
               "paper.detection_chance=0.98\npaper.process_noise_m=0.35\npaper.measurement_noise_m=0.15\n"
               "paper.burn_in=100\npaper.at_rest_m=0.3\npaper.match_distance=2\n");
  for (const std::string& name : database.all<std::string>("SELECT name FROM names"))
    database.run("UPDATE names SET look = ? WHERE name = ?", as_it_looks(name), name);
  add_views(database);
}

// Once a version is released its migration must not change; add another.
constexpr std::array kMigrations{create_tables, upgrade_to_format_2};
static_assert(kMigrations.size() == kFormat);

}  // namespace

std::span<const Migration> migrations() { return kMigrations; }

std::size_t check_format(Database& database, std::span<const Migration> steps) {
  const bool empty = database.one<int>("SELECT count(*) FROM sqlite_schema") == 0;
  if (!empty && database.one<int>("PRAGMA application_id") != kApplicationId) {
    fail(Fault::kInvalid, "lastseen.db in the data folder was not written by lastseen");
  }
  const auto found = database.one<std::size_t>("PRAGMA user_version").value_or(0);
  if (found > steps.size()) {
    fail(Fault::kInvalid,
         "the data folder has format {}, and this version of lastseen reads up to {}; upgrade lastseen", found,
         steps.size());
  }
  return found;
}

void migrate(Database& database, std::span<const Migration> steps) {
  const std::size_t found = check_format(database, steps);
  database.script("PRAGMA journal_mode = WAL");
  for (std::size_t version = found; version < steps.size(); ++version) {
    database.script("BEGIN IMMEDIATE");
    try {
      steps[version](database);
      database.script(
          fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT", kApplicationId, version + 1));
    } catch (...) {
      database.roll_back();
      throw;
    }
  }
}

}  // namespace lastseen
