#pragma once

#include "core/observation.h"
#include "storage/database.h"

namespace lastseen {

struct Location {
  LocationId id = 0;
  std::string name;
  std::string map;
  Polygon outline;  ///< Empty unless one was given.
};

std::optional<Location> find_location(Database& database, std::string_view name);
Location get_location(Database& database, LocationId id);
/// By name, from the first after `after`.
std::vector<Location> list_locations(Database& database, const std::optional<std::string>& map, std::string_view after,
                                     int limit);
std::vector<std::string> location_names(Database& database);
std::int64_t count_locations(Database& database);

Location add_location(Database& database, const std::string& name, const std::string& map);
void set_outline(Database& database, LocationId id, const Polygon& outline);

}  // namespace lastseen
