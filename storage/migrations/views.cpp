#include "storage/migrations/views.h"

#include <fmt/format.h>

#include "storage/codec/blob.h"

namespace lastseen {

namespace {

constexpr const char* kTablesOfViews = R"sql(
    CREATE TABLE placements (
      location INTEGER PRIMARY KEY REFERENCES locations ON DELETE CASCADE, map TEXT NOT NULL,
      xx REAL, xy REAL, xz REAL, xt REAL, yx REAL, yy REAL, yz REAL, yt REAL, zx REAL, zy REAL, zz REAL, zt REAL) STRICT;
    CREATE TABLE posteriors (
      object INTEGER PRIMARY KEY, group_key INTEGER NOT NULL, survivor INTEGER NOT NULL, listed INTEGER NOT NULL,
      tag TEXT NOT NULL, title TEXT NOT NULL, label TEXT, color TEXT, existence REAL NOT NULL, as_of INTEGER NOT NULL,
      gone REAL, last_seen INTEGER, last_location INTEGER, marker TEXT) STRICT;
    CREATE INDEX posteriors_by_group ON posteriors (group_key);
    CREATE TABLE posterior_locations (
      object INTEGER NOT NULL REFERENCES posteriors ON DELETE CASCADE, location INTEGER NOT NULL,
      probability REAL NOT NULL, PRIMARY KEY (object, location)) STRICT, WITHOUT ROWID;
    CREATE INDEX likely_locations ON posterior_locations (location) WHERE probability >= 0.02;
    CREATE TABLE posterior_hypotheses (
      object INTEGER NOT NULL REFERENCES posteriors ON DELETE CASCADE, rank INTEGER NOT NULL, location INTEGER NOT NULL,
      probability REAL NOT NULL, x REAL, y REAL, z REAL, deviation REAL, basis TEXT NOT NULL,
      PRIMARY KEY (object, rank)) STRICT, WITHOUT ROWID;
    CREATE TABLE attributes (
      id INTEGER PRIMARY KEY AUTOINCREMENT, object INTEGER NOT NULL, tag TEXT NOT NULL, marker TEXT NOT NULL,
      key TEXT NOT NULL, value TEXT NOT NULL, bearer INTEGER REFERENCES posteriors ON DELETE SET NULL) STRICT;
    CREATE INDEX attributes_by_bearer ON attributes (bearer, marker);
    ALTER TABLE detections ADD COLUMN x REAL;
    ALTER TABLE detections ADD COLUMN y REAL;
    ALTER TABLE detections ADD COLUMN z REAL;

    CREATE TABLE source_names (source INTEGER PRIMARY KEY, name TEXT NOT NULL) STRICT;
    INSERT INTO source_names VALUES
      (0, 'supplied'), (1, 'forward'), (2, 'backward'), (3, 'propagated'), (4, 'pointed'), (5, 'filmed'), (6, 'moving'),
      (7, 'recognized');
    CREATE TABLE event_types (kind INTEGER PRIMARY KEY, name TEXT NOT NULL) STRICT;
    INSERT INTO event_types VALUES
      (0, 'appeared'), (1, 'moved'), (2, 'jumped'), (3, 'missing'), (4, 'retracted'), (5, 'stuck'), (6, 'new_baseline'),
      (7, 'alert'), (8, 'all_clear'), (9, 'map_shifted'), (10, 'no_overlap');
)sql";

// `placed`, `titled` and `claimed` are only parts of the others.
constexpr const char* kViews = R"sql(
    CREATE VIEW placed AS
      SELECT own.id AS place, head.name AS place_name, placements.map AS place_map,
             xx, xy, xz, xt, yx, yy, yz, yt, zx, zy, zz, zt
      FROM locations AS own JOIN locations AS head ON head.id = coalesce(own.merged_into, own.id)
      JOIN placements ON location = own.id;
    CREATE VIEW titled AS
      SELECT posteriors.*, 'obj_' || object AS id, name, coalesce(name, title) AS shown
      FROM posteriors LEFT JOIN names USING (tag);
    CREATE VIEW claimed AS
      SELECT stay, heir.id, heir.name, heir.shown, min(sum(thousandths * identity) / 1000.0, 1.0) AS probability
      FROM claims JOIN posteriors AS own USING (object) JOIN titled AS heir ON heir.object = own.survivor
      WHERE heir.listed GROUP BY stay, heir.object HAVING sum(thousandths) > 500;

    CREATE VIEW v_objects AS
      SELECT id AS object, name, shown AS title, label, color, existence, gone,
             strftime({utc}, last_seen / 1000000, 'unixepoch') AS last_seen, place_name AS last_location,
             strftime({utc}, as_of / 1000000, 'unixepoch') AS as_of, marker AS tag
      FROM titled JOIN placed ON place = last_location;
    CREATE VIEW v_attributes AS
      SELECT object, name, title, key, value FROM (
        SELECT heir.id AS object, heir.name, heir.shown AS title, key, value, max(attributes.id)
        FROM attributes JOIN posteriors AS own ON own.object = bearer JOIN titled AS heir ON heir.object = own.survivor
        WHERE heir.listed GROUP BY heir.object, key);
    CREATE VIEW v_object_locations AS
      SELECT id AS object, name, shown AS title, place_name AS location, sum(probability) AS probability,
             strftime({utc}, as_of / 1000000, 'unixepoch') AS as_of
      FROM posterior_locations JOIN titled USING (object) JOIN placed ON place = location
      GROUP BY titled.object, place_name;
    CREATE VIEW v_hypotheses AS
      SELECT id AS object, name, shown AS title, rank, place_name AS location, probability, {on_map},
             deviation AS deviation_m, basis, strftime({utc}, as_of / 1000000, 'unixepoch') AS as_of
      FROM posterior_hypotheses JOIN titled USING (object) JOIN placed ON place = location;
    CREATE VIEW v_detections AS
      SELECT 'det_' || sweep || '_' || stay AS detection, stay, sweeps.id AS sweep, nullif(robot, '') AS robot,
             strftime({utc}, time / 1000000, 'unixepoch') AS time, place_name AS location, {on_map},
             source_names.name AS source, confidence,
             claimed.id AS object, claimed.name, shown AS title, probability
      FROM detections JOIN sweeps ON number = sweep JOIN placed ON place = location JOIN source_names USING (source)
      LEFT JOIN claimed USING (stay);
    CREATE VIEW v_stays AS
      SELECT stay, object, name, title, probability, location, map, avg(x) AS x, avg(y) AS y, avg(z) AS z,
             min(time) AS first_seen, max(time) AS last_seen, count(*) AS sightings
      FROM v_detections GROUP BY stay;
    CREATE VIEW v_events AS
      SELECT events.id AS event, event_types.name AS type, strftime({utc}, events.time / 1000000, 'unixepoch') AS time,
             coalesce(heir.id, 'obj_' || nullif(events.object, 0)) AS object, heir.name, heir.shown AS title,
             place_name AS location, (SELECT place_name FROM placed WHERE place = origin) AS from_location, probability,
             sweeps.id AS sweep, nullif(rule, '') AS rule
      FROM events JOIN event_types USING (kind) JOIN placed ON place = events.location
      LEFT JOIN posteriors AS own USING (object) LEFT JOIN titled AS heir ON heir.object = own.survivor
      LEFT JOIN sweeps ON number = sweep;
)sql";

/// A detection's `geometry` begins with its position. One that is damaged gets none.
void copy_positions(Database& database) {
  for (const std::int64_t sweep : database.all<std::int64_t>("SELECT number FROM sweeps")) {
    std::map<std::int64_t, Vec3> positions;
    Query query(database, "SELECT stay, geometry FROM detections WHERE sweep = ?", sweep);
    Blob geometry;
    for (std::int64_t stay = 0; query.next(stay, geometry);) {
      if (is_intact(geometry)) decode(geometry, positions[stay]);
    }
    for (const auto& [stay, at] : positions)
      database.run("UPDATE detections SET x = ?, y = ?, z = ? WHERE sweep = ? AND stay = ?", at.x(), at.y(), at.z(),
                   sweep, stay);
  }
}

}  // namespace

void add_views(Database& database) {
  database.script(kTablesOfViews);
  database.script(fmt::format(fmt::runtime(kViews), fmt::arg("utc", "'%Y-%m-%dT%H:%M:%SZ'"),
                              fmt::arg("on_map",
                                       "place_map AS map, xx * x + xy * y + xz * z + xt AS x, yx * x + yy * y + yz * z "
                                       "+ yt AS y, zx * x + zy * y + zz * z + zt AS z")));
  copy_positions(database);
}

}  // namespace lastseen
