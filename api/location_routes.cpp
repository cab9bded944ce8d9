#include "api/handlers.h"
#include "formats/json_geometry.h"

namespace lastseen {
namespace {

const Parameter kMinProbability{"min_probability", "number",
                                "List an object where it is at least this likely; by default 0.25."};

Json contents_json(Queries& queries, const Location& location, const Request& request) {
  Json objects = Json::array();
  for (const auto& [object, answer] :
       queries.contents(location.id, time_asked(request), request.number("min_probability", 0.001, 1).value_or(0.25))) {
    Json json = object_json(queries, *object);
    const auto here = std::ranges::find(answer.hypotheses, location.id, &Hypothesis::location);
    json["position"] = here != answer.hypotheses.end() ? write_vector(here->position) : Json();
    json["probability"] = rounded(answer.locations.at(location.id));
    objects.push_back(std::move(json));
  }
  return objects;
}

Response get_locations(Engine& engine, const Request& request) {
  Queries queries(engine);
  const auto cursor = numeric_cursor(request);
  if (cursor && (*cursor < 1 || *cursor > count_locations(queries.database()))) bad_cursor(request);
  const auto locations = list_locations(queries.database(), request.text("map"),
                                        cursor ? queries.location(*cursor).name : "", page_limit(request) + 1);
  const bool with_objects = request.flag("objects").value_or(false);
  const auto to_json = [&](const Location& location) {
    Json json = location_json(queries, location);
    if (with_objects) json["objects"] = contents_json(queries, location, request);
    return json;
  };
  return page(request, locations, to_json, [](const Location& location) { return std::to_string(location.id); });
}

Response get_location(Engine& engine, const Request& request) {
  Queries queries(engine);
  const Location location = queries.location(request.captured[0]);
  Json json = location_json(queries, location);
  json["objects"] = contents_json(queries, location, request);
  return json_response(json);
}

Response put_location(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"polygon", "map"});
  const auto map = body.find("map");
  const Ticket ticket = engine.put_outline(request.captured[0], map ? std::optional(map->name()) : std::nullopt,
                                           read_polygon(body["polygon"]));
  const auto reply = [&engine, name = request.captured[0]](bool /*reflected*/) {
    Queries queries(engine);
    return json_response(location_json(queries, queries.location(name)));
  };
  return request.flag("wait").value_or(false) ? once_reflected(engine, ticket, reply) : reply(false);
}

}  // namespace

void add_location_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/locations",
                    .id = "listLocations",
                    .summary = "Locations by name, and if asked what is in them.",
                    .parameters = paged({{"map", "string", "Only those on this map."},
                                         {"objects", "boolean", "Include what is in each."},
                                         kAt,
                                         kMinProbability}),
                    .reply = "list:Location",
                    .handler = [&](Request& request) { return get_locations(engine, request); }});
  routes.push_back({.method = "PUT",
                    .path = "/v1/locations/{name}",
                    .id = "putLocation",
                    .summary = "Give a location the outline of its floor, and create it if it is new.",
                    .parameters = {{"wait", "boolean", "Answer once queries reflect the outline."}},
                    .body = "Outline",
                    .reply = "Location",
                    .handler = [&](Request& request) { return put_location(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/locations/{name}",
                    .id = "getLocation",
                    .summary = "A location and what is in it, likeliest first.",
                    .parameters = {kAt, kMinProbability},
                    .reply = "Location",
                    .handler = [&](Request& request) { return get_location(engine, request); }});
}

}  // namespace lastseen
