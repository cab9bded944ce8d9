#pragma once

#include "core/floor_plan.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// Replaces the map's plan. `picture` is a PNG.
void save_floor_plan(Database& database, const FloorPlan& plan, const std::string& picture);
void remove_floor_plan(Database& database, std::string_view map);
/// By map.
std::vector<FloorPlan> floor_plans(Database& database);
std::optional<FloorPlan> find_floor_plan(Database& database, std::string_view map);
std::string floor_plan_picture(Database& database, std::string_view map);

}  // namespace lastseen
