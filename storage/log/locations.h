#pragma once

#include <map>

#include "core/observation.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// A location as it is stored. All of its geometry is in its own frame, which is that of the map it began on.
struct LocationRecord {
  LocationId id = 0;
  std::string name;
  std::string first_map;
  Polygon outline;  ///< Empty unless one was given.
  std::optional<LocationId> merged_into;
  bool keeps_color = true;
  bool has_former_outline = false;  ///< That may be the lack of one.
};

/// A robot's map was made anew, or shifted.
struct MapMove {
  std::string old_map;
  std::string new_map;
  std::optional<Time> since;           ///< Sweeps from then on are in the new frame. Needed when the name stays.
  std::optional<LocationId> location;  ///< Nothing for all.
  Pose new_from_old = Pose::Identity();
  std::optional<Time> sealed_before;  ///< As of when it was recorded. It put no earlier sweep right.
};

/// By its name or a former one.
std::optional<LocationRecord> find_location(Database& database, std::string_view name);
std::vector<LocationRecord> all_locations(Database& database);
std::map<std::string, LocationId> former_names(Database& database);
/// Oldest first.
std::vector<MapMove> map_moves(Database& database);
/// Differs after any change to the three above.
std::int64_t locations_version(Database& database);

LocationRecord add_location(Database& database, const std::string& name, const std::string& map);
void set_outline(Database& database, LocationId id, const Polygon& outline);
/// Puts back the outline that the last `set_outline` replaced.
void restore_outline(Database& database, LocationId id);
void set_keeps_color(Database& database, LocationId id, bool keeps);
void rename_location(Database& database, const LocationRecord& location, const std::string& name);
/// Locations that were merged into `part` follow it.
void merge_location(Database& database, LocationId part, LocationId into);
void add_map_move(Database& database, const MapMove& move);

/// With its former names, map moves, rules and events. It must have no sweep left. One that keeps no colour keeps its
/// names and that setting, for the sweeps that may still come.
void remove_location(Database& database, LocationId id);

// A location's sight is a box on the floor around all that its sweeps have detected.
void widen_sight(Database& database, LocationId id, const Eigen::AlignedBox2d& box);
std::map<LocationId, Eigen::AlignedBox2d> sights(Database& database);

}  // namespace lastseen
