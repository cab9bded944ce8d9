#include "api/routes/handlers.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

const Parameter kMinProbability{"min_probability", "number",
                                "List an object where it is at least this likely; by default 0.25."};

Json contents_json(const Queries& queries, const Location& location, const Request& request) {
  Json objects = Json::array();
  for (const auto& [object, answer] :
       queries.contents(location.id, time_asked(request), request.number("min_probability", 0.001, 1).value_or(0.25))) {
    Json json = object_json(queries, *object);
    const auto here = std::ranges::find(answer.hypotheses, location.id, [&](const Hypothesis& place) {
      return queries.locations().head_of(place.location).id;
    });
    json["position"] =
        here != answer.hypotheses.end() ? position_json(queries, here->location, here->position) : Json();
    json["probability"] = rounded(answer.locations.at(location.id));
    json["missed"] = missed_json(*object, answer, time_asked(request));
    objects.push_back(std::move(json));
  }
  return objects;
}

Response get_locations(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const auto cursor = request.text("cursor");
  if (cursor && !cursor->starts_with('.')) bad_cursor(request);
  const std::string after = cursor ? text_in_cursor(request, cursor->substr(1)) : "";
  const auto map = request.text("map");
  std::vector<Location> locations;
  std::ranges::copy_if(queries.locations().all(), std::back_inserter(locations), [&](const Location& location) {
    return location.name > after && !location.merged_into && (!map || location.map() == *map);
  });
  const bool with_objects = request.flag("objects").value_or(false);
  const auto to_json = [&](const Location& location) {
    Json json = location_json(queries, location);
    if (with_objects) json["objects"] = contents_json(queries, location, request);
    return json;
  };
  return page(request, locations, to_json, [](const Location& location) { return "." + cursor_text(location.name); });
}

Response get_location(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const Location& location = queries.location(request.captured[0]);
  Json json = location_json(queries, location);
  json["objects"] = contents_json(queries, location, request);
  return json_response(json);
}

Response location_reply(Engine& engine, const Request& request, Ticket ticket) {
  const auto reply = [&engine, name = request.captured[0]](bool /*reflected*/) {
    const Queries queries = engine.ask();
    return json_response(location_json(queries, queries.location(name)));
  };
  return request.flag("wait").value_or(request.method == "POST") ? once_reflected(engine, ticket, reply) : reply(false);
}

Response put_location(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"polygon", "map"});
  const auto map = body.find("map");
  const Ticket ticket = engine.put_outline(request.captured[0], map ? std::optional(map->name()) : std::nullopt,
                                           read_polygon(body["polygon"]));
  return location_reply(engine, request, ticket);
}

Response rename(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"name"});
  return location_reply(engine, request, engine.rename_location(request.captured[0], body["name"].name()));
}

Response merge(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"into"});
  return location_reply(engine, request, engine.merge_location(request.captured[0], body["into"].name()));
}

Response get_moves(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const std::vector<MapMove> moves = queries.map_moves();
  std::vector<std::int64_t> places;
  for (auto place = std::max<std::int64_t>(numeric_cursor(request).value_or(0), 0); place < std::ssize(moves); ++place)
    places.push_back(place);
  return page(
      request, places, [&](std::int64_t place) { return move_json(queries, moves[place]); },
      [](std::int64_t place) { return std::to_string(place + 1); });
}

Response post_move(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"from", "to", "since", "location", "transform"});
  MapMove move{.old_map = body["from"].name(), .new_from_old = read_pose(body["transform"])};
  move.new_map = body.find("to") ? body["to"].name() : move.old_map;
  if (const auto since = body.find("since")) move.since = parse_time(since->text(), since->where());
  const auto location = body.find("location") ? std::optional(body["location"].name()) : std::nullopt;
  return once_reflected(engine, engine.move_map(move, location), [&engine, move, location](bool /*reflected*/) mutable {
    const Queries queries = engine.ask();
    if (location) move.location = queries.locations().named(*location).id;
    return json_response(move_json(queries, move));
  });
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
  routes.push_back({.method = "POST",
                    .path = "/v1/locations/{name}/undo-outline",
                    .id = "undoOutline",
                    .summary = "Take back the last change of a location's outline.",
                    .reply = "Location",
                    .handler = [&](Request& request) {
                      return location_reply(engine, request, engine.undo_outline(request.captured[0]));
                    }});
  routes.push_back({.method = "POST",
                    .path = "/v1/locations/{name}/rename",
                    .id = "renameLocation",
                    .summary = "Rename a location. The old name keeps working.",
                    .body = "Rename",
                    .reply = "Location",
                    .handler = [&](Request& request) { return rename(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/locations/{name}/merge",
                    .id = "mergeLocation",
                    .summary = "Make a location part of another. Its name keeps working.",
                    .body = "Merge",
                    .reply = "Location",
                    .handler = [&](Request& request) { return merge(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/map-moves",
                    .id = "listMapMoves",
                    .summary = "The times that a map shifted or was made anew, oldest first.",
                    .parameters = paged({}),
                    .reply = "list:MapMove",
                    .handler = [&](Request& request) { return get_moves(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/map-moves",
                    .id = "moveMap",
                    .summary = "Record that a map shifted or was made anew. The same again changes nothing.",
                    .body = "MapMove",
                    .reply = "MapMove",
                    .handler = [&](Request& request) { return post_move(engine, request); }});
}

}  // namespace lastseen
