#include <spdlog/spdlog.h>

#include "api/render/resources.h"
#include "api/routes/handlers.h"

namespace lastseen {

namespace {

Response once_done(Engine& engine, Job::Kind kind, std::int64_t subject) {
  const auto outcome = [](bool done) { return json_response({{"done", done}}, done ? 200 : 202); };
  const Ticket ticket = engine.order(kind, subject);
  if (kind == Job::kRebuild) return once_reflected(engine, ticket, outcome);
  const auto erased = std::make_shared<std::atomic<bool>>(false);
  return {.await =
              [&engine, ticket, erased](const std::function<void()>& done) {
                engine.when_erased(ticket, [erased, done](bool wholly) {
                  *erased = wholly;
                  done();
                });
              },
          .then = [outcome, erased] { return outcome(*erased); }};
}

/// A slip must not take the whole that a location was merged into.
LocationId location_to_erase(Engine& engine, const std::string& name) {
  const Queries queries = engine.ask();
  const Location& head = queries.location(name);
  if (queries.locations().named(name).id != head.id)
    fail(Fault::kConflict, "{} has been merged into {}; erase that to erase both, or else erase single sweeps",
         quote(name), quote(head.name));
  return head.id;
}

Response post_privacy(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"keep_color", "map"});
  const Ticket ticket = engine.keep_color(request.captured[0], body.find("map") ? body["map"].name() : "map",
                                          body["keep_color"].boolean());
  spdlog::info("{} now {} colour frames", quote(request.captured[0]),
               body["keep_color"].boolean() ? "keeps" : "discards");
  return once_reflected(engine, ticket, [&engine, name = request.captured[0]](bool /*reflected*/) {
    const Queries queries = engine.ask();
    return json_response(location_json(queries, queries.location(name)));
  });
}

Response get_backup(Engine& engine) {
  return {.content_type = "application/x-tar", .stream = [backup = std::shared_ptr(engine.backup())] {
            std::string piece = backup->next();
            return piece.empty() ? std::nullopt : std::optional(std::move(piece));
          }};
}

}  // namespace

void add_admin_routes(std::vector<Route>& routes, Engine& engine) {
  const auto job = [&](const char* method, const char* path, const char* id, const char* summary, Job::Kind kind,
                       const std::function<std::int64_t(const Request&)>& subject) {
    routes.push_back(
        {.method = method,
         .path = path,
         .id = id,
         .summary = summary,
         .reply = "Outcome",
         .statuses = {200, 202},
         .rights = kMayAdminister,
         .handler = [&engine, kind, subject](Request& request) { return once_done(engine, kind, subject(request)); }});
  };
  job("DELETE", "/v1/sweeps/{id}", "eraseSweep", "Erase a sweep for good. Sending it again is 410.", Job::kEraseSweep,
      [&engine](const Request& request) { return engine.ask().sweep(request.captured[0]).number; });
  job("DELETE", "/v1/clips/{id}", "eraseClip", "Erase a clip for good. Sending it again is 410.", Job::kEraseSweep,
      [&engine](const Request& request) {
        return engine.ask().sweep(std::string(kClipPrefix) + request.captured[0]).number;
      });
  job("DELETE", "/v1/objects/{object}", "eraseObject", "Erase an object for good, with its name, pictures and history.",
      Job::kEraseObject,
      [&engine](const Request& request) { return engine.ask().object_even_if_hidden(request.captured[0]).id; });
  job("DELETE", "/v1/locations/{name}", "eraseLocation", "Erase a location for good, with all its sweeps.",
      Job::kEraseLocation,
      [&engine](const Request& request) { return location_to_erase(engine, request.captured[0]); });
  job("POST", "/v1/rebuild", "rebuild", "Derive all beliefs again from the log.", Job::kRebuild,
      [](const Request& /*request*/) { return 0; });
  routes.push_back(
      {.method = "POST",
       .path = "/v1/locations/{name}/privacy",
       .id = "setPrivacy",
       .summary = "Say whether a location's colour frames are kept once processed, and create it if it is new.",
       .body = "Privacy",
       .reply = "Location",
       .rights = kMayAdminister,
       .handler = [&](Request& request) { return post_privacy(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/backup",
                    .id = "getBackup",
                    .summary = "The whole data folder as it is now, for `lastseen restore`.",
                    .reply = "application/x-tar",
                    .rights = kMayAdminister,
                    .slow = true,
                    .handler = [&](Request&) { return get_backup(engine); }});
}

}  // namespace lastseen
