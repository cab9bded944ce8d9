#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/bytes/digest.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

Json plan_json(const FloorPlan& plan, std::string_view picture) {
  return {{"map", plan.map},
          {"width", plan.width},
          {"height", plan.height},
          {"resolution", plan.resolution},
          {"x", plan.origin.x()},
          {"y", plan.origin.y()},
          {"yaw", plan.yaw},
          {"picture", "/v1/floor-plans/" + percent_encode(plan.map) + "/picture"},
          {"checksum", fmt::format("{:016x}", checksum_of(picture))}};
}

FloorPlan plan_asked(const Queries& queries, const Request& request) {
  const auto plan = queries.find_floor_plan(request.captured[0]);
  if (!plan) fail(Fault::kNotFound, "the map {} has no floor plan", quote(request.captured[0]));
  return *plan;
}

Response get_floor_plans(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  std::vector<FloorPlan> plans = queries.floor_plans();
  std::erase_if(plans,
                [after = request.text("cursor").value_or("")](const FloorPlan& plan) { return plan.map <= after; });
  return page(
      request, plans, [&](const FloorPlan& plan) { return plan_json(plan, queries.floor_plan_picture(plan.map)); },
      [](const FloorPlan& plan) { return plan.map; });
}

Response put_floor_plan(Engine& engine, const Request& request) {
  const auto resolution = request.number("resolution", 0.001, 10);
  if (!resolution) fail(Fault::kInvalid, "the parameter resolution is needed, in metres for each pixel");
  const FloorPlan plan{
      .map = request.captured[0],
      .resolution = *resolution,
      .origin = {request.number("x", -1e8, 1e8).value_or(0), request.number("y", -1e8, 1e8).value_or(0)},
      .yaw = request.number("yaw", -7, 7).value_or(0)};
  const FloorPlan stored = engine.put_floor_plan(plan, request.body);
  return json_response(plan_json(stored, engine.ask().floor_plan_picture(stored.map)));
}

Response delete_floor_plan(Engine& engine, const Request& request) {
  const FloorPlan plan = plan_asked(engine.ask(), request);
  const Json removed = plan_json(plan, engine.ask().floor_plan_picture(plan.map));
  engine.remove_floor_plan(plan.map);
  return json_response(removed);
}

Response get_floor_plan_picture(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return {.content_type = "image/png", .body = queries.floor_plan_picture(plan_asked(queries, request).map)};
}

}  // namespace

void add_floor_plan_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/floor-plans",
                    .id = "listFloorPlans",
                    .summary = "The floor plans, by map.",
                    .parameters = paged({}),
                    .reply = "list:FloorPlan",
                    .handler = [&](Request& request) { return get_floor_plans(engine, request); }});
  routes.push_back(
      {.method = "PUT",
       .path = "/v1/floor-plans/{map}",
       .id = "putFloorPlan",
       .summary = "Give a map a picture of its floor, with dark walls.",
       .parameters = {{"resolution", "number", "Metres for each pixel. It is needed."},
                      {"x", "number", "With `y`, where the bottom left corner is on the map; by default 0."},
                      {"y", "number", "See `x`."},
                      {"yaw", "number", "The turn about that corner, in radians; by default 0."}},
       .body = "image/png",
       .reply = "FloorPlan",
       .handler = [&](Request& request) { return put_floor_plan(engine, request); }});
  routes.push_back({.method = "DELETE",
                    .path = "/v1/floor-plans/{map}",
                    .id = "removeFloorPlan",
                    .summary = "Remove a map's floor plan.",
                    .reply = "FloorPlan",
                    .handler = [&](Request& request) { return delete_floor_plan(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/floor-plans/{map}/picture",
                    .id = "getFloorPlanPicture",
                    .summary = "A floor plan's picture.",
                    .reply = "image/png",
                    .handler = [&](Request& request) { return get_floor_plan_picture(engine, request); }});
}

}  // namespace lastseen
