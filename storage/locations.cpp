#include "storage/locations.h"

#include "storage/codec.h"

namespace lastseen {
namespace {

template <class... Values>
std::vector<Location> select_locations(Database& database, const std::string& rest, const Values&... values) {
  Query query(database, "SELECT id, name, map, outline FROM locations " + rest, values...);
  std::vector<Location> locations;
  Blob outline;
  for (Location location; query.next(location.id, location.name, location.map, outline); location = {}) {
    decode(outline, location.outline);
    locations.push_back(location);
  }
  return locations;
}

}  // namespace

std::optional<Location> find_location(Database& database, std::string_view name) {
  const std::vector<Location> found = select_locations(database, "WHERE name = ?", name);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

Location get_location(Database& database, LocationId id) {
  return select_locations(database, "WHERE id = ?", id).at(0);
}

std::vector<Location> list_locations(Database& database, const std::optional<std::string>& map, std::string_view after,
                                     int limit) {
  return select_locations(database, "WHERE name > ? AND map = coalesce(?, map) ORDER BY name LIMIT ?", after, map,
                          limit);
}

std::vector<std::string> location_names(Database& database) {
  return database.all<std::string>("SELECT name FROM locations");
}

std::int64_t count_locations(Database& database) {
  return database.one<std::int64_t>("SELECT count(*) FROM locations").value_or(0);
}

Location add_location(Database& database, const std::string& name, const std::string& map) {
  database.run("INSERT INTO locations (name, map) VALUES (?, ?)", name, map);
  return {database.last_row(), name, map, {}};
}

void set_outline(Database& database, LocationId id, const Polygon& outline) {
  database.run("UPDATE locations SET outline = ? WHERE id = ?", encode(outline), id);
}

}  // namespace lastseen
