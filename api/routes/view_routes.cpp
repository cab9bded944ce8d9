#include "api/render/picture_cache.h"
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

Response get_changes(Engine& engine, const Request& request) {
  constexpr std::array kKinds{"came", "moved", "went", "pointed", "there"};
  const Queries queries = engine.ask();
  Json items = Json::array();
  for (const SweepChange& change : changes_of(queries, queries.sweep(request.captured[0]))) {
    items.push_back({{"number", items.size() + 1},
                     {"type", kKinds[change.kind]},
                     {"now", change.now ? detection_json(queries, *change.now) : Json()},
                     {"before", change.before ? detection_json(queries, *change.before) : Json()}});
  }
  return json_response({{"items", items}, {"next", nullptr}});
}

SweepScene latest_scene(Engine& engine, const Request& request) {
  const Queries queries = engine.ask(std::nullopt, request.stop);
  const auto sweep = latest_with_images(queries, queries.location(request.captured[0]).id, std::nullopt);
  if (!sweep) fail(Fault::kNotFound, "{} has no recent sweep with images", quote(request.captured[0]));
  return {queries, *sweep};
}

Response get_top_view(Engine& engine, const Request& request, PictureCache& cache) {
  const auto [png, box] = cache.top_view(latest_scene(engine, request));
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
                    .slow = true,
                    .handler = [&](Request& request) { return get_frames(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/sweeps/{id}/changes",
                    .id = "listChanges",
                    .summary = "What came, moved and went with this sweep, and what else it shows.",
                    .reply = "list:Change",
                    .handler = [&](Request& request) { return get_changes(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/locations/{name}/picture",
                    .id = "getTopView",
                    .summary = "Its latest sweep from above, black where unseen. The header Lastseen-Bounds has its "
                               "least x and y, and its greatest.",
                    .reply = "image/png",
                    .rights = kMaySeePictures,
                    .slow = true,
                    .handler = [&, cache = std::make_shared<PictureCache>()](Request& request) {
                      return get_top_view(engine, request, *cache);
                    }});
}

}  // namespace lastseen
