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

Waypoint start_asked(const Queries& queries, const Request& request, const Census& census) {
  return start_asked(queries, request, census.things.empty() ? Answer() : census.things.front().where);
}

/// `sought` is an answer or a census.
Response plan_reply(const Queries& queries, const Request& request, const auto& sought) {
  TravelCosts costs;
  costs.metres_per_second = request.number("speed", 0.001, 100).value_or(costs.metres_per_second);
  costs.search_s = request.number("search_s", 0.001, 1e6).value_or(costs.search_s);
  Json stops = Json::array();
  for (const SearchStop& stop : search_plan(queries, sought, start_asked(queries, request, sought), costs)) {
    stops.push_back({{"location", queries.locations().at(stop.location).name},
                     {"map", stop.waypoint.map},
                     {"position", write_polygon({stop.waypoint.position})[0]},
                     {"probability", rounded(stop.probability)},
                     {"found_by_then", rounded(stop.found_by_then)},
                     {"seconds", rounded(stop.seconds)}});
  }
  return json_response({{"stops", stops}});
}

Response get_search_plan(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return plan_reply(queries, request, queries.where(queries.object(request.captured[0]), time_asked(request)));
}

Response get_approach(Engine& engine, const Request& request) {
  const Queries queries = engine.ask(std::nullopt, request.stop);
  const Object& object = queries.object(request.captured[0]);
  const Time at = time_asked(request);
  const Answer answer =
      request.flag("any").value_or(false) ? queries.where_followed(object, at) : queries.where(object, at);
  const auto approach = approach_to(queries, object, answer, request.number("radius", 0.05, 2).value_or(0.35));
  if (!approach)
    fail(Fault::kConflict, "no spot of {} is likely enough to go to; ask for a search plan",
         quote(request.captured[0]));
  Json json = hypothesis_json(queries, approach->spot);
  json.update({{"object", object_id_text(object.id)},
               {"box", extent_json(approach->extent)},
               {"stand", nullptr},
               {"checked", approach->checked}});
  if (const auto& stand = approach->stand)
    json["stand"] = {{"position", write_polygon({*stand})[0]}, {"yaw", rounded(approach->yaw)}};
  return json_response(json);
}

/// Answers a question about a kind. One about the past goes by what was known then.
Response with_census(Engine& engine, const Request& request,
                     const std::function<Response(const Queries&, const Census&)>& reply) {
  const Time at = time_asked(request);
  const auto asked = request.time("at");
  const bool is_past = asked && asked < engine.records().newest_sweep_time();
  const Queries queries = engine.ask(is_past ? asked : std::nullopt, request.stop);
  return reply(queries, take_census(queries, request.text("kind").value_or(""), filter_asked(request), at));
}

Json count_json(const Count& count) {
  return {{"count", count.likeliest()},
          {"low", count.low()},
          {"high", count.high()},
          {"expected", rounded(count.expected())}};
}

Response count_reply(const Queries& queries, const Census& census) {
  std::vector<Json> locations;
  for (const Location& location : queries.locations().all()) {
    const auto count = census.locations.find(location.id);
    if (count == census.locations.end() || count->second.high() == 0) continue;
    locations.emplace_back(count_json(count->second))["location"] = location.name;
  }
  std::ranges::stable_sort(locations, std::greater(), [](const Json& each) { return each["expected"].get<double>(); });
  return json_response(
      {{"total", count_json(census.total)}, {"elsewhere", count_json(census.elsewhere)}, {"locations", locations}});
}

Response nearest_reply(const Queries& queries, const Request& request, const Census& census) {
  std::vector<NearThing> things = nearest_things(queries, census, start_asked(queries, request, census));
  things.resize(std::min<std::size_t>(things.size(), request.integer("limit", 1, 1000).value_or(5)));
  Json items = Json::array();
  for (const NearThing& thing : things) {
    Json& item = items.emplace_back(identity_json(queries, *thing.object));
    item.update(hypothesis_json(queries, thing.spot));
    item["distance"] = thing.metres ? Json(rounded(*thing.metres)) : Json();
  }
  return json_response({{"items", items}, {"next", nullptr}});
}

std::vector<Parameter> joined(std::vector<Parameter> some, const std::vector<Parameter>& more) {
  some.insert(some.end(), more.begin(), more.end());
  return some;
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
  const std::vector<Parameter> start{{"from", "string", "The location that the robot is in."},
                                     {"x", "number", "Or where it stands."},
                                     {"y", "number", "Likewise."},
                                     map};
  const std::vector<Parameter> travel =
      joined(start, {{"speed", "number", "In metres a second; by default 0.5."},
                     {"search_s", "number", "The time to search one location; by default 60."}});
  const std::vector<Parameter> kind{
      {"kind", "string", "Words such as `wheelchair` or `red mug`; by default all objects."}, kWith, kWithout, kAt};
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/search-plan",
                    .id = "getSearchPlan",
                    .summary = "The order of locations that finds an object soonest.",
                    .parameters = joined(travel, {kAt}),
                    .reply = "SearchPlan",
                    .handler = [&](Request& request) { return get_search_plan(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/objects/{object}/approach",
       .id = "getApproach",
       .summary = "An object's likeliest spot, with its box and a place on free floor to stand, facing it.",
       .parameters = {{"radius", "number", "Of the robot, in metres; by default 0.35."},
                      {"any", "boolean", "A look-alike will do, so go to the thing that was last seen as this object."},
                      kAt},
       .reply = "Approach",
       .slow = true,
       .handler = [&](Request& request) { return get_approach(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/count",
                    .id = "countKind",
                    .summary = "How many things of a kind there are, in all and in each location.",
                    .parameters = kind,
                    .reply = "Counts",
                    .slow = true,
                    .handler = [&](Request& request) { return with_census(engine, request, count_reply); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/nearest",
       .id = "listNearest",
       .summary = "The things of a kind that are nearest to a robot.",
       .parameters = joined(joined(kind, start), {{"limit", "integer", "The most to list: 1 to 1000, by default 5."}}),
       .reply = "list:Nearby",
       .slow = true,
       .handler = [&](Request& request) {
         return with_census(engine, request, [&](const Queries& queries, const Census& census) {
           return nearest_reply(queries, request, census);
         });
       }});
  routes.push_back({.method = "GET",
                    .path = "/v1/search-plan",
                    .id = "getSearchPlanForAny",
                    .summary = "The order of locations that finds any one of a kind soonest.",
                    .parameters = joined(kind, travel),
                    .reply = "SearchPlan",
                    .slow = true,
                    .handler = [&](Request& request) {
                      return with_census(engine, request, [&](const Queries& queries, const Census& census) {
                        return plan_reply(queries, request, census);
                      });
                    }});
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
