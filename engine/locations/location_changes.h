#pragma once

#include "engine/locations/location_table.h"
#include "engine/options.h"

namespace lastseen {

// Each function here checks one request about locations and adds it to the log, in the caller's transaction. It
// returns whether that leaves work for the worker.

/// The location of that name, which is made on `map` if it is new.
Location location_for(Database& database, const std::string& name, const std::string& map);

/// Without `map`, the outline is on the location's newest one.
bool log_outline(Database& database, const std::string& name, const std::optional<std::string>& map,
                 const Polygon& outline, const EngineOptions& options);
/// Takes back the last of those.
bool log_outline_undone(Database& database, const std::string& name, const EngineOptions& options);
bool log_rename(Database& database, const std::string& name, const std::string& new_name);
bool log_merge(Database& database, const std::string& name, const std::string& into, const EngineOptions& options);

/// Unsealed sweeps that were sent in the new frame before the move was recorded are put right.
bool log_map_move(Database& database, MapMove move, const std::optional<std::string>& location,
                  const EngineOptions& options);

}  // namespace lastseen
