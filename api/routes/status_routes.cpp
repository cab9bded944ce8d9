#include <unistd.h>

#include <fstream>

#include "api/render/resources.h"
#include "api/routes/handlers.h"

namespace lastseen {

namespace {

Json models_json(const Engine& engine, const Records& queries) {
  const Describer& describer = engine.describer();
  const auto name = [](const Model& model) { return model.pictures ? Json(model.name) : Json(); };
  return {{"appearance", name(describer.appearance_model())},
          {"labels", name(describer.label_model())},
          {"recognizer", engine.recognizer() != nullptr ? Json(engine.recognizer()->name()) : Json()},
          {"stays_to_describe", queries.count_described_otherwise(describer.descriptor())}};
}

Response get_status(Engine& engine) {
  const Engine::Progress progress = engine.progress();
  const Queries queries = engine.ask();
  const auto oldest = queries.oldest_sweep_time();
  const auto newest = queries.newest_sweep_time();
  Json alerts = Json::array();
  for (const MapAlert& alert : queries.map_alerts()) alerts.push_back(map_alert_json(queries, alert));
  Json attention = Json::array();
  for (const Concern& concern : engine.concerns(queries, progress))
    attention.push_back({{"code", concern.code}, {"detail", concern.detail}, {"action", concern.action}});
  Response response =
      json_response({{"version", LASTSEEN_VERSION},
                     {"attention", attention},
                     {"pending", progress.pending},
                     {"fault", progress.fault.empty() ? Json() : Json(progress.fault)},
                     {"models", models_json(engine, queries)},
                     {"locations", std::ranges::count(queries.locations().all(), std::optional<LocationId>(),
                                                      &Location::merged_into)},
                     {"objects", queries.belief().real_objects()},
                     {"named_objects", queries.belief().named_objects()},
                     {"sweeps", queries.count_all_sweeps()},
                     {"failed_sweeps", queries.count_sweeps(SweepState::kFailed)},
                     {"held_sweeps", queries.count_sweeps(SweepState::kHeld)},
                     {"map_alerts", alerts},
                     {"revision", progress.reflected},
                     {"oldest_sweep", oldest ? Json(format_time(*oldest)) : Json()},
                     {"newest_sweep", newest ? Json(format_time(*newest)) : Json()}});
  response.headers["Lastseen-Writes"] = std::to_string(queries.rows_written());
  return response;
}

Json disk_json(const Queries& queries, const EngineOptions& options) {
  const auto days = days_of_disk_left(queries, options);
  return {{"days_left", days ? Json(std::floor(*days * 10) / 10) : Json()},
          {"database_bytes", queries.database_bytes()},
          {"image_bytes", queries.image_bytes()},
          {"image_budget_bytes", std::llround(1e9 * options.image_gb)},
          {"free_bytes", queries.free_bytes()}};
}

Response get_robots(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  std::vector<SweepRecord> sweeps = queries.latest_by_robot();
  if (const auto after = request.text("cursor"))
    std::erase_if(sweeps, [&](const SweepRecord& sweep) { return "@" + sweep.robot <= *after; });
  return page(
      request, sweeps,
      [&](const SweepRecord& sweep) {
        return Json{{"name", sweep.robot.empty() ? Json() : Json(sweep.robot)},
                    {"last_sweep", sweep_summary_json(queries, sweep)}};
      },
      [](const SweepRecord& sweep) { return "@" + sweep.robot; });
}

Response get_readiness(Engine& engine) {
  // The cause may name a path, and so is for those who may read the status.
  if (!engine.progress().fault.empty()) return problem(503, "processing has paused; /v1/status says why");
  if (engine.records().rebuilding_until())
    return problem(503, "the belief is being rebuilt, so answers may be out of date");
  return {.content_type = "text/plain", .body = "ready\n"};
}

std::int64_t resident_bytes() {
  std::int64_t all = 0;
  std::int64_t resident = 0;
  std::ifstream("/proc/self/statm") >> all >> resident;
  return resident * sysconf(_SC_PAGESIZE);
}

Response get_metrics(Engine& engine, const Metrics& metrics) {
  const Engine::Progress progress = engine.progress();
  const Queries queries = engine.ask();

  std::string text = metrics.text();
  const auto gauge = [&](const std::string& name, std::int64_t value, const char* help) {
    text += metric_heading(name, "gauge", help) + fmt::format("{} {}\n", name, value);
  };
  gauge("lastseen_pending_changes", progress.pending, "Accepted changes that answers do not reflect yet.");
  gauge("lastseen_paused", progress.fault.empty() ? 0 : 1, "Whether a fault has paused processing.");
  gauge("lastseen_objects", static_cast<std::int64_t>(queries.belief().real_objects()),
        "Objects that more likely than not are real.");
  gauge("lastseen_sweeps", queries.count_all_sweeps(), "Sweeps that are stored.");
  gauge("lastseen_held_sweeps", queries.count_sweeps(SweepState::kHeld), "Sweeps that wait for an operator.");
  gauge("lastseen_failed_sweeps", queries.count_sweeps(SweepState::kFailed), "Sweeps that could not be processed.");
  gauge("lastseen_firing_rules",
        std::ranges::count_if(queries.all_rules(), [](const Rule& rule) { return rule.firing_since.has_value(); }),
        "Rules that hold.");
  gauge("lastseen_failing_webhooks",
        std::ranges::count_if(queries.all_webhooks(), [](const Webhook& hook) { return hook.failures > 0; }),
        "Webhooks whose last delivery failed.");
  const Json disk = disk_json(queries, engine.options());
  gauge("lastseen_database_bytes", disk["database_bytes"], "The size of the database.");
  gauge("lastseen_image_bytes", disk["image_bytes"], "The images that are kept.");
  gauge("lastseen_image_budget_bytes", disk["image_budget_bytes"], "The setting retention.image_gb.");
  gauge("lastseen_free_bytes", disk["free_bytes"], "Room on the data folder's disk.");
  gauge("process_resident_memory_bytes", resident_bytes(), "Resident memory.");

  if (disk["days_left"].is_number())
    gauge("lastseen_disk_days_left", disk["days_left"], "Until that is used up, at the last week's rate.");

  const std::vector<Concern> concerns = engine.concerns(queries, progress);
  text += metric_heading("lastseen_attention", "gauge", "The things that the status says need attention.");
  for (const std::string& code : kConcernCodes)
    text += fmt::format("lastseen_attention{{code={}}} {}\n", label_value(code),
                        std::ranges::count(concerns, code, &Concern::code));

  const std::vector<MapAlert> alerts = queries.map_alerts();
  gauge("lastseen_map_alerts", std::ssize(alerts), "Locations whose sweeps say that their map has moved.");
  text += metric_heading("lastseen_map_alert_since_timestamp_seconds", "gauge", "When each of those began.");
  for (const MapAlert& alert : alerts) {
    text +=
        fmt::format("lastseen_map_alert_since_timestamp_seconds{{location={},code={}}} {}\n",
                    label_value(queries.locations().at(alert.location).name),
                    label_value(kEventKinds[static_cast<int>(alert.kind)]), micros_of(alert.first.time) / 1'000'000);
  }

  text += metric_heading("lastseen_last_sweep_timestamp_seconds", "gauge",
                         "The time of each location's latest sweep that is done.");
  for (const Location& location : queries.locations().all()) {
    for (const SweepRecord& sweep :
         queries.list_sweeps({.location = location.id, .state = SweepState::kDone}, std::nullopt, 1))
      text += fmt::format("lastseen_last_sweep_timestamp_seconds{{location={}}} {}\n", label_value(location.name),
                          micros_of(sweep.time) / 1'000'000);
  }
  return {.content_type = "text/plain; version=0.0.4; charset=utf-8", .body = text};
}

}  // namespace

void add_status_routes(std::vector<Route>& routes, Engine& engine, const Metrics& metrics) {
  routes.push_back({.method = "GET",
                    .path = "/v1/status",
                    .id = "getStatus",
                    .summary = "What needs attention, counts, and the work that is pending.",
                    .reply = "Status",
                    .handler = [&](Request&) { return get_status(engine); }});

  routes.push_back({.method = "GET",
                    .path = "/v1/disk",
                    .id = "getDisk",
                    .summary = "What the data folder takes, and the room that is left.",
                    .reply = "Disk",
                    .handler = [&](Request&) { return json_response(disk_json(engine.ask(), engine.options())); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/robots",
                    .id = "listRobots",
                    .summary = "The robots that have sent sweeps, each with its latest.",
                    .parameters = paged({}),
                    .reply = "list:Robot",
                    .handler = [&](Request& request) { return get_robots(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/healthz",
                    .id = "getHealth",
                    .summary = "200 while the daemon answers at all.",
                    .reply = "text/plain",
                    .rights = 0,
                    .handler = [](Request&) { return Response{.content_type = "text/plain", .body = "alive\n"}; }});
  routes.push_back({.method = "GET",
                    .path = "/readyz",
                    .id = "getReadiness",
                    .summary = "503 while processing is paused or the belief is being rebuilt.",
                    .reply = "text/plain",
                    .rights = 0,
                    .handler = [&](Request&) { return get_readiness(engine); }});
  routes.push_back({.method = "GET",
                    .path = "/metrics",
                    .id = "getMetrics",
                    .summary = "Metrics for Prometheus.",
                    .reply = "text/plain",
                    .handler = [&](Request&) { return get_metrics(engine, metrics); }});
}

}  // namespace lastseen
