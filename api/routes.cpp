#include "api/routes.h"

#include "api/handlers.h"
#include "api/openapi.h"

namespace lastseen {
namespace {

Json models_json(const Describer& describer, Database& database) {
  const auto name = [](const Model& model) { return model.pictures ? Json(model.name) : Json(); };
  return {{"appearance", name(describer.appearance_model())},
          {"labels", name(describer.label_model())},
          {"stays_to_describe", count_described_otherwise(database, describer.descriptor())}};
}

Response get_status(Engine& engine) {
  const Engine::Progress progress = engine.progress();
  const Queries queries(engine);
  const auto newest = newest_sweep_time(queries.database());
  return json_response({{"version", LASTSEEN_VERSION},
                        {"pending", progress.pending},
                        {"fault", progress.fault.empty() ? Json() : Json(progress.fault)},
                        {"models", models_json(engine.describer(), queries.database())},
                        {"locations", std::ranges::count(queries.atlas().locations(), std::optional<LocationId>(),
                                                         &Location::merged_into)},
                        {"objects", queries.belief().real_objects()},
                        {"named_objects", queries.belief().named_objects()},
                        {"sweeps", last_sweep_number(queries.database())},
                        {"failed_sweeps", count_sweeps(queries.database(), SweepState::kFailed)},
                        {"held_sweeps", count_sweeps(queries.database(), SweepState::kHeld)},
                        {"newest_sweep", newest ? Json(format_time(*newest)) : Json()}});
}

Response get_events(Engine& engine, const Request& request) {
  const Queries queries(engine);
  EventFilter filter{.since = request.time("since")};
  if (const auto object = request.text("object")) filter.object = queries.object(*object).id;
  if (const auto location = request.text("location")) filter.location = queries.location(*location).id;
  if (const auto kind = request.choice("type", kEventKinds)) filter.kind = static_cast<EventKind>(*kind);
  const std::int64_t after = numeric_cursor(request).value_or(
      request.integer("after", 0, std::numeric_limits<std::int64_t>::max()).value_or(0));
  return page(
      request, list_events(queries.database(), filter, after, page_limit(request) + 1),
      [&](const Event& event) { return event_json(queries, event); },
      [](const Event& event) { return std::to_string(event.id); });
}

}  // namespace

std::vector<Route> make_routes(Engine& engine) {
  std::vector<Route> routes;
  routes.push_back({.method = "GET",
                    .path = "/v1/status",
                    .id = "getStatus",
                    .summary = "Counts, and the work that is pending.",
                    .reply = "Status",
                    .handler = [&](Request&) { return get_status(engine); }});
  add_sweep_routes(routes, engine);
  add_location_routes(routes, engine);
  add_floor_plan_routes(routes, engine);
  add_object_routes(routes, engine);
  add_search_routes(routes, engine);
  add_correction_routes(routes, engine);
  add_advice_routes(routes, engine);
  routes.push_back(
      {.method = "GET",
       .path = "/v1/events",
       .id = "listEvents",
       .summary = "What happened to objects and locations, in the order in which it became known.",
       .parameters = paged({{"after", "integer", "Only events with a greater id; poll with the last that you have."},
                            {"since", "time", "Only events at this time or later."},
                            {"object", "string", "Only those about this object."},
                            {"location", "string", "Only those in this location, or jumps from it."},
                            {"type", "string", "Only those of this type."}}),
       .reply = "list:Event",
       .handler = [&](Request& request) { return get_events(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/openapi.json",
                    .id = "getOpenApi",
                    .summary = "This API, as an OpenAPI 3.1 document.",
                    .reply = "application/json"});
  routes.back().handler = [document = json_response(openapi_document(routes))](Request&) { return document; };
  return routes;
}

}  // namespace lastseen
