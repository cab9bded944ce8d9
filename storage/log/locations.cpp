#include "storage/log/locations.h"

#include "core/text.h"
#include "storage/codec/records.h"
#include "storage/sqlite/meta.h"

namespace lastseen {
namespace {

constexpr const char* kSight = "the extent of location number";

template <class... Values>
std::vector<LocationRecord> select_locations(Database& database, const std::string& rest, const Values&... values) {
  Query query(
      database,
      "SELECT id, name, map, outline, merged_into, keeps_color, former_outline IS NOT NULL FROM locations " + rest,
      values...);
  std::vector<LocationRecord> locations;
  Blob outline;
  for (LocationRecord l;
       query.next(l.id, l.name, l.first_map, outline, l.merged_into, l.keeps_color, l.has_former_outline); l = {}) {
    decode_if_intact(database, "the outline of location number", l.id, outline, l.outline);
    locations.push_back(l);
  }
  return locations;
}

/// From the clock, so that a transaction that is rolled back leaves no version for another to reuse.
void new_locations_version(Database& database) {
  set_meta_number(database, "atlas_version", std::max(locations_version(database) + 1, micros_of(now())));
}

}  // namespace

std::optional<LocationRecord> find_location(Database& database, std::string_view name) {
  const auto found =
      select_locations(database, "WHERE name = ?1 OR id = (SELECT location FROM former_names WHERE name = ?1)", name);
  if (!found.empty()) return found.front();
  const std::string look = as_it_looks(name);
  for (const std::string& other :
       database.all<std::string>("SELECT name FROM locations UNION SELECT name FROM former_names ORDER BY name")) {
    if (as_it_looks(other) == look) return find_location(database, other);
  }
  return std::nullopt;
}

std::vector<LocationRecord> all_locations(Database& database) { return select_locations(database, "ORDER BY name"); }

std::map<std::string, LocationId> former_names(Database& database) {
  std::map<std::string, LocationId> names;
  Query query(database, "SELECT name, location FROM former_names");
  for (std::pair<std::string, LocationId> row; query.next(row.first, row.second);) names.insert(row);
  return names;
}

std::vector<MapMove> map_moves(Database& database) {
  std::vector<MapMove> moves;
  Query query(database,
              "SELECT old_map, new_map, since, location, new_from_old, sealed_before FROM map_moves ORDER BY id");
  Blob pose;
  for (MapMove move; query.next(move.old_map, move.new_map, move.since, move.location, pose, move.sealed_before);) {
    decode(pose, move.new_from_old);
    moves.push_back(move);
  }
  return moves;
}

std::int64_t locations_version(Database& database) { return meta_number(database, "atlas_version").value_or(0); }

LocationRecord add_location(Database& database, const std::string& name, const std::string& map) {
  new_locations_version(database);
  database.run("INSERT INTO locations (name, map) VALUES (?, ?)", name, map);
  return {database.last_row(), name, map};
}

void set_outline(Database& database, LocationId id, const Polygon& outline) {
  new_locations_version(database);
  database.run("UPDATE locations SET former_outline = coalesce(outline, ?), outline = ? WHERE id = ?",
               encode(Polygon()), encode(outline), id);
}

void restore_outline(Database& database, LocationId id) {
  new_locations_version(database);
  database.run("UPDATE locations SET outline = former_outline, former_outline = NULL WHERE id = ?", id);
}

void set_keeps_color(Database& database, LocationId id, bool keeps) {
  new_locations_version(database);
  database.run("UPDATE locations SET keeps_color = ? WHERE ? IN (id, merged_into)", keeps, id);
}

void remove_location(Database& database, LocationId id) {
  new_locations_version(database);
  database.run("DELETE FROM rules WHERE location = ?", id);
  database.run("DELETE FROM events WHERE location = ?", id);
  database.run("UPDATE events SET origin = NULL WHERE origin = ?", id);
  database.run("UPDATE locations SET outline = NULL, former_outline = NULL, sight = NULL WHERE id = ?", id);
  if (database.one<int>("SELECT keeps_color FROM locations WHERE id = ?", id) == 0) return;
  for (const char* table : {"former_names", "map_moves"})
    database.run(fmt::format("DELETE FROM {} WHERE location = ?", table), id);
  database.run("UPDATE locations SET merged_into = NULL WHERE merged_into = ?", id);
  database.run("DELETE FROM locations WHERE id = ?", id);
}

void rename_location(Database& database, const LocationRecord& location, const std::string& name) {
  new_locations_version(database);
  database.run("REPLACE INTO former_names VALUES (?, ?)", location.name, location.id);
  database.run("DELETE FROM former_names WHERE name = ?", name);
  database.run("UPDATE locations SET name = ? WHERE id = ?", name, location.id);
}

void merge_location(Database& database, LocationId part, LocationId into) {
  new_locations_version(database);
  database.run("UPDATE locations SET merged_into = ? WHERE ? IN (id, merged_into)", into, part);
  if (database.one<int>("SELECT min(keeps_color) FROM locations WHERE ? IN (id, merged_into)", into) == 0)
    set_keeps_color(database, into, false);
}

void add_map_move(Database& database, const MapMove& move) {
  new_locations_version(database);
  database.run("INSERT INTO map_moves VALUES (NULL, ?, ?, ?, ?, ?, ?)", move.old_map, move.new_map, move.since,
               move.location, encode(move.new_from_old), move.sealed_before);
}

void widen_sight(Database& database, LocationId id, const Eigen::AlignedBox2d& box) {
  Eigen::AlignedBox2d sight;
  decode_if_intact(database, kSight, id,
                   database.one<Blob>("SELECT sight FROM locations WHERE id = ?", id).value_or(Blob()), sight.min(),
                   sight.max());
  if (box.isEmpty() || sight.contains(box)) return;
  sight.extend(box);
  database.run("UPDATE locations SET sight = ? WHERE id = ?", encode(sight.min(), sight.max()), id);
}

std::map<LocationId, Eigen::AlignedBox2d> sights(Database& database) {
  std::map<LocationId, Eigen::AlignedBox2d> boxes;
  Query query(database, "SELECT id, sight FROM locations WHERE sight IS NOT NULL");
  Blob sight;
  for (LocationId id = 0; query.next(id, sight);)
    decode_if_intact(database, kSight, id, sight, boxes[id].min(), boxes[id].max());
  return boxes;
}

}  // namespace lastseen
