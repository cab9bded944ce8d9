#include "api/render/sweep_pictures.h"
#include "api/routes/handlers.h"
#include "engine/views/frame_pairs.h"

namespace lastseen {

namespace {

Response get_frames(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const FramePairs found = pair_frames(queries, queries.sweep(request.captured[0]));
  Json frames = Json::array();
  for (const FramePair& pair : found.pairs) {
    frames.push_back({{"frame", pair.frame.number},
                      {"width", pair.frame.camera.width},
                      {"height", pair.frame.camera.height},
                      {"changes", pair.changes},
                      {"frame_before", pair.before ? Json(*pair.before) : Json()}});
  }
  return json_response({{"sweep_before", found.before ? Json(found.before->id) : Json()}, {"frames", frames}});
}

SweepPictures latest_views(Engine& engine, const std::string& location) {
  const Queries queries = engine.ask();
  const auto sweep = latest_with_images(queries, queries.location(location).id, std::nullopt);
  if (!sweep) fail(Fault::kNotFound, "{} has no recent sweep with images", quote(location));
  return SweepPictures({queries, *sweep});
}

Response get_top_view(Engine& engine, const Request& request) {
  const auto [png, box] = latest_views(engine, request.captured[0]).top_view();
  return {.content_type = "image/png",
          .body = png,
          .headers = {{"Lastseen-Bounds", fmt::format("{:.3f},{:.3f},{:.3f},{:.3f}", box.min().x(), box.min().y(),
                                                      box.max().x(), box.max().y())}}};
}

}  // namespace

void add_view_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/sweeps/{id}/frames",
                    .id = "listFrames",
                    .summary = "Its frames, each with the nearest frame of the sweep before.",
                    .reply = "Frames",
                    .handler = [&](Request& request) { return get_frames(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/locations/{name}/picture",
                    .id = "getTopView",
                    .summary = "Its latest sweep from above, black where unseen. The header Lastseen-Bounds has its "
                               "least x and y, and its greatest.",
                    .reply = "image/png",
                    .rights = kMaySeePictures,
                    .handler = [&](Request& request) { return get_top_view(engine, request); }});
}

}  // namespace lastseen
