#include "storage/log/floor_plans.h"

namespace lastseen {

void save_floor_plan(Database& database, const FloorPlan& plan, const std::string& picture) {
  database.run("REPLACE INTO floor_plans VALUES (?, ?, ?, ?, ?, ?, ?, ?)", plan.map, plan.width, plan.height,
               plan.resolution, plan.origin.x(), plan.origin.y(), plan.yaw, Blob{picture});
}

void remove_floor_plan(Database& database, std::string_view map) {
  database.run("DELETE FROM floor_plans WHERE map = ?", map);
}

std::vector<FloorPlan> floor_plans(Database& database) {
  std::vector<FloorPlan> plans;
  Query query(database, "SELECT map, width, height, resolution, x, y, yaw FROM floor_plans ORDER BY map");
  for (FloorPlan p; query.next(p.map, p.width, p.height, p.resolution, p.origin.x(), p.origin.y(), p.yaw);)
    plans.push_back(p);
  return plans;
}

std::optional<FloorPlan> find_floor_plan(Database& database, std::string_view map) {
  for (const FloorPlan& plan : floor_plans(database)) {
    if (plan.map == map) return plan;
  }
  return std::nullopt;
}

std::string floor_plan_picture(Database& database, std::string_view map) {
  return database.one<std::string>("SELECT picture FROM floor_plans WHERE map = ?", map).value_or("");
}

}  // namespace lastseen
