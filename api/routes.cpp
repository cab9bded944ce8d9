#include "api/routes.h"

#include "api/render/openapi.h"
#include "api/routes/handlers.h"

namespace lastseen {

std::vector<Route> make_routes(Engine& engine, const Metrics& metrics) {
  std::vector<Route> routes;
  add_status_routes(routes, engine, metrics);
  add_sweep_routes(routes, engine);
  add_clip_routes(routes, engine);
  add_upload_routes(routes, engine);
  add_shape_routes(routes, engine);
  add_location_routes(routes, engine);
  add_floor_plan_routes(routes, engine);
  add_object_routes(routes, engine);
  add_search_routes(routes, engine);
  add_kind_routes(routes, engine);
  add_correction_routes(routes, engine);
  add_attribute_routes(routes, engine);
  add_advice_routes(routes, engine);
  add_insight_routes(routes, engine);
  add_view_routes(routes, engine);
  add_event_routes(routes, engine);
  add_alert_routes(routes, engine);
  add_token_routes(routes, engine);
  add_admin_routes(routes, engine);
  routes.push_back({.method = "GET",
                    .path = "/v1/openapi.json",
                    .id = "getOpenApi",
                    .summary = "This API, as an OpenAPI 3.1 document.",
                    .reply = "application/json",
                    .rights = 0});
  routes.back().handler = [document = json_response(openapi_document(routes))](Request&) { return document; };
  add_console_routes(routes);
  return routes;
}

}  // namespace lastseen
