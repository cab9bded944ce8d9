#include <algorithm>

#include "api/render/floor_picture.h"
#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "engine/search/advice.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

/// The map asked for, or else that of the likeliest place.
std::string map_asked(const Queries& queries, const Request& request, const Answer& answer) {
  const auto fallback =
      answer.hypotheses.empty() ? "map" : queries.locations().at(answer.hypotheses.front().location).map();
  return request.text("map").value_or(fallback);
}

Waypoint start_asked(const Queries& queries, const Request& request, const Answer& answer) {
  const auto from = request.text("from");
  const auto x = request.number("x", -1e8, 1e8);
  const auto y = request.number("y", -1e8, 1e8);
  if (x && y && !from) return {map_asked(queries, request, answer), {*x, *y}};
  if (!from || x || y)
    fail(Fault::kMalformed, "say where the robot stands: with the parameter from, or else with x and y");
  const auto middle = middle_of(queries, queries.location(*from).id);
  if (!middle) fail(Fault::kInvalid, "nothing says where {} is; give it an outline, or use x and y", quote(*from));
  return *middle;
}

Response get_search_plan(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const Answer answer = queries.where(queries.object(request.captured[0]), time_asked(request));
  TravelCosts costs;
  costs.metres_per_second = request.number("speed", 0.001, 100).value_or(costs.metres_per_second);
  costs.search_s = request.number("search_s", 0.001, 1e6).value_or(costs.search_s);
  Json stops = Json::array();
  for (const SearchStop& stop : search_plan(queries, answer, start_asked(queries, request, answer), costs)) {
    stops.push_back({{"location", queries.locations().at(stop.location).name},
                     {"map", stop.waypoint.map},
                     {"position", write_polygon({stop.waypoint.position})[0]},
                     {"probability", rounded(stop.probability)},
                     {"found_by_then", rounded(stop.found_by_then)},
                     {"seconds", rounded(stop.seconds)}});
  }
  return json_response({{"stops", stops}});
}

Response get_patrol_hints(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  Json hints = Json::array();
  for (const auto& [location, bits] :
       patrol_hints(queries, time_asked(request), engine.options().tracker.detection_rate)) {
    const Json described = location_json(queries, queries.locations().at(location));
    hints.push_back({{"location", described["name"]},
                     {"bits", rounded(bits)},
                     {"last_sweep", described["last_sweep"].is_null() ? Json() : described["last_sweep"]["time"]}});
  }
  return json_response({{"hints", hints}});
}

Response get_grid(Engine& engine, const Request& request, bool as_picture) {
  const Queries queries = engine.ask();
  const Answer answer = queries.where(queries.object(request.captured[0]), time_asked(request));
  const std::string map = map_asked(queries, request, answer);
  const FloorGrid grid = floor_grid(queries, answer, map, request.number("cell", 0.01, 100).value_or(0.1));
  if (as_picture) return {.content_type = "image/png", .body = floor_picture(queries, grid, map)};
  Json rows = Json::array();
  for (int v = 0; v < grid.cells.height; ++v) {
    Json& row = rows.emplace_back(Json::array());
    for (int u = 0; u < grid.cells.width; ++u) row.push_back(std::round(grid.cells(u, v) * 1e9) / 1e9);
  }
  return json_response(
      {{"map", map}, {"origin", write_polygon({grid.origin})[0]}, {"cell", grid.cell_m}, {"rows", std::move(rows)}});
}

}  // namespace

void add_advice_routes(std::vector<Route>& routes, Engine& engine) {
  const Parameter map{"map", "string", "By default that of the object's likeliest place."};
  const std::vector<Parameter> grid{
      kAt,
      map,
      {"cell", "number",
       "The side of a cell in metres; by default 0.1, and more if there would be over 500 in a row."}};
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/search-plan",
                    .id = "getSearchPlan",
                    .summary = "The order of locations that finds an object soonest.",
                    .parameters = {{"from", "string", "The location that the robot is in."},
                                   {"x", "number", "Or where it stands."},
                                   {"y", "number", "Likewise."},
                                   map,
                                   kAt,
                                   {"speed", "number", "In metres a second; by default 0.5."},
                                   {"search_s", "number", "The time to search one location; by default 60."}},
                    .reply = "SearchPlan",
                    .handler = [&](Request& request) { return get_search_plan(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/grid",
                    .id = "getGrid",
                    .summary = "The chance that an object is in each cell of a floor.",
                    .parameters = grid,
                    .reply = "Grid",
                    .handler = [&](Request& request) { return get_grid(engine, request, false); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/grid/picture",
                    .id = "getGridPicture",
                    .summary = "That grid as a picture, with y up.",
                    .parameters = grid,
                    .reply = "image/png",
                    .slow = true,
                    .handler = [&](Request& request) { return get_grid(engine, request, true); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/patrol-hints",
                    .id = "getPatrolHints",
                    .summary = "Locations by how much a sweep of each would teach, most first.",
                    .parameters = {kAt},
                    .reply = "PatrolHints",
                    .handler = [&](Request& request) { return get_patrol_hints(engine, request); }});
}

}  // namespace lastseen
