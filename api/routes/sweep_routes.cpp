#include "api/render/picture_cache.h"
#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest_parts.h"

namespace lastseen {
namespace {

Upload upload_of(Request& request, const Engine& engine) {
  const Limits& limits = engine.options().limits;
  if (!request.body_file && request.header("content-type").starts_with("application/json"))
    return read_detection_upload(request.body, limits);
  return read_upload(body_as_file(request, engine), engine.scratch(), limits);
}

Response sweep_reply(Engine& engine, const std::string& id, Ticket ticket, bool wait) {
  const auto reply = [&engine, id, ticket, wait] {
    const bool reflected = engine.reflects(ticket);
    const Queries queries = engine.ask();
    const SweepRecord sweep = queries.sweep(id);
    const bool through = sweep.state() != SweepState::kQueued ? reflected || engine.progress().fault.empty()
                                                              : reflected && !is_clip(sweep);
    return json_response(sweep_json(queries, sweep), wait && through ? 200 : 202);
  };
  if (!wait) return reply();
  return {.await = [&engine, id,
                    ticket](std::function<void()> done) { engine.when_reflected(ticket, std::move(done), id); },
          .then = reply};
}

Response put_sweep(Engine& engine, Request& request) {
  const std::string id = request.captured[0];
  const bool wait = request.flag("wait").value_or(false);
  Ticket ticket{};
  store_upload(request, engine, [&] {
    Upload upload = upload_of(request, engine);
    check_senders_clock(request, upload.manifest);
    ticket = engine.put_sweep(id, std::move(upload));
  });
  return sweep_reply(engine, id, ticket, wait);
}

Response rule_on_sweep(Engine& engine, const Request& request, bool accepts) {
  const Json document = request.body.empty() ? Json::object() : body_json(request, engine);
  const Field body(document, "the body");
  accepts ? body.allow_only({"baseline"}) : body.allow_only({});
  const std::string id = engine.ask().sweep(request.captured[0]).id;
  const auto as_baseline = body.find("baseline") ? std::optional(body["baseline"].boolean()) : std::nullopt;
  return sweep_reply(engine, id, accepts ? engine.accept_sweep(id, as_baseline) : engine.discard_sweep(id), true);
}

Response put_poses(Engine& engine, const Request& request) {
  const std::string id = engine.ask().sweep(request.captured[0]).id;
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"poses"});
  std::vector<std::optional<Pose>> poses;
  for (const Field& item : bounded_items(body["poses"], engine.options().limits.frames, "limits.frames"))
    poses.push_back(item.json().is_null() ? std::nullopt : std::optional(read_pose(item)));
  return sweep_reply(engine, id, engine.replace_poses(id, poses), true);
}

Response retime(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"sweeps"});
  std::map<std::string, Time> times;
  for (const Field& item :
       bounded_items(body["sweeps"], engine.options().limits.queued_sweeps, "limits.queued_sweeps")) {
    item.allow_only({"id", "time"});
    times[item["id"].name()] = parse_time(item["time"].text(), item["time"].where());
  }
  const Ticket ticket = blaming_the_body([&] { return engine.retime_sweeps(times); });
  return once_reflected(engine, ticket, [](bool done) { return json_response({{"done", done}}, done ? 200 : 202); });
}

Response get_sweep(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return json_response(sweep_json(queries, queries.sweep(request.captured[0])));
}

Response get_detection(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const DetectionRecord record = queries.resolve_detection(request.captured[0]);
  Json json = detection_json(queries, record);
  json.update({{"sweep", queries.get_sweep(record.sweep).id},
               {"location", queries.locations().head_of(record.location).name},
               {"time", format_time(record.time)}});
  Json& points = json["points"] = Json::array();
  const PlacedSpecimen specimen = placed_specimen(queries, record.detection.stay);
  for (const Vec3& point : specimen.points) points.push_back(position_json(queries, record.location, point));
  json["colors"] = specimen.colors;
  return json_response(json);
}

Response get_picture(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const auto picture = queries.find_picture(queries.resolve_detection(request.captured[0]).detection.stay);
  if (!picture)
    fail(Fault::kNotFound,
         "detection {} has no picture, since it was supplied or filmed in a clip, or its sweep had no colour images",
         quote(request.captured[0]));
  return {.content_type = "image/jpeg", .body = *picture};
}

SweepScene scene_of(Engine& engine, const Request& request) {
  const Queries queries = engine.ask(std::nullopt, request.stop);
  return {queries, queries.sweep(request.captured[0])};
}

Response get_archive(Engine& engine, const Request& request) {
  const Queries queries = engine.ask(std::nullopt, request.stop);
  return {.content_type = "application/x-tar",
          .file = std::make_shared<File>(sweep_archive(queries, queries.sweep(request.captured[0])))};
}

const Parameter kCloudFormat{"format", "string", "`ply`, the default, or `pcd`."};

Response cloud_reply(const Request& request, const std::vector<ColoredPoint>& points) {
  const auto format = static_cast<CloudFormat>(request.choice("format", {"ply", "pcd"}).value_or(0));
  return {.content_type = "application/octet-stream", .body = write_cloud(points, format)};
}

Response get_detection_cloud(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const DetectionRecord record = queries.resolve_detection(request.captured[0]);
  const PlacedSpecimen specimen = placed_specimen(queries, record.detection.stay);
  if (specimen.points.empty())
    fail(Fault::kNotFound, "detection {} has no points, since it was supplied or filmed in a clip",
         quote(request.captured[0]));
  std::vector<ColoredPoint> points;
  for (std::size_t i = 0; i < specimen.points.size(); ++i) {
    points.push_back({queries.locations().at(record.location).map_from_local() * specimen.points[i],
                      specimen.colors.empty() ? Rgb{160, 160, 160} : specimen.colors[i]});
  }
  return cloud_reply(request, points);
}

Response get_frame(Engine& engine, const Request& request) {
  const auto number = parse_integer(request.captured[1]);
  if (!number) fail(Fault::kNotFound, "there is no frame {}; they count from 0", quote(request.captured[1]));
  SweepScene scene = scene_of(engine, request);
  if (const auto changed = request.text("changes_of")) {
    const Queries queries = engine.ask();
    scene.show_changes_of(queries, queries.sweep(*changed));
  }
  return {.content_type = "image/png", .body = SweepPictures(std::move(scene)).frame(*number)};
}

}  // namespace

std::vector<Parameter> sweep_list_parameters() {
  return paged({{"location", "string", "Only those of this location."},
                {"robot", "string", "Only those of this robot."},
                {"state", "string", "Only those in this state."},
                {"since", "time", "Only those at this time or later."},
                {"until", "time", "Only those at this time or earlier."}});
}

Response sweep_list(Engine& engine, const Request& request, bool only_clips,
                    Json (*to_json)(const Queries&, const SweepRecord&)) {
  const Queries queries = engine.ask();
  SweepFilter filter{.robot = request.text("robot"),
                     .since = request.time("since"),
                     .until = request.time("until"),
                     .only_clips = only_clips};
  if (const auto name = request.text("location")) {
    filter.location = queries.location(*name).id;
    filter.with_merged = queries.locations().family_of(*filter.location).size() > 1;
  }
  if (const auto state = request.choice("state", kSweepStates)) filter.state = static_cast<SweepState>(*state);
  std::optional<LogPosition> before;
  if (const auto cursor = request.text("cursor")) {
    const std::size_t dot = cursor->find('.');
    const auto micros = parse_integer(cursor->substr(0, dot));
    if (!micros || dot == std::string::npos) bad_cursor(request);
    before = {time_from_micros(*micros), text_in_cursor(request, cursor->substr(dot + 1))};
  }
  return page(
      request, queries.list_sweeps(filter, before, page_limit(request) + 1),
      [&](const SweepRecord& sweep) { return to_json(queries, sweep); },
      [](const SweepRecord& sweep) { return fmt::format("{}.{}", micros_of(sweep.time), cursor_text(sweep.id)); });
}

void check_senders_clock(const Request& request, Manifest& manifest) {
  const std::string clock = request.header("lastseen-clock");
  check_clock(manifest, clock.empty() ? std::nullopt : std::optional(parse_time(clock, "the header Lastseen-Clock")));
}

void add_sweep_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back(
      {.method = "GET",
       .path = "/v1/sweeps",
       .id = "listSweeps",
       .summary = "Sweeps, newest first, without their detections.",
       .parameters = sweep_list_parameters(),
       .reply = "list:SweepSummary",
       .handler = [&](Request& request) { return sweep_list(engine, request, false, sweep_summary_json); }});
  routes.push_back(
      {.method = "PUT",
       .path = "/v1/sweeps/{id}",
       .id = "putSweep",
       .summary = "Store one visit to one location. The same content again changes nothing.",
       .parameters = {{"wait", "boolean", "Answer 200 once queries reflect the sweep, in place of 202 at once."},
                      kUploadKey},
       .body = "DetectionList",
       .reply = "Sweep",
       .statuses = {200, 202},
       .rights = kMayUpload,
       .takes_archive = true,
       .handler = [&](Request& request) { return put_sweep(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/sweeps/{id}",
                    .id = "getSweep",
                    .summary = "A sweep as it stands now; later sweeps may add detections to it.",
                    .reply = "Sweep",
                    .rights = kMayRead | kMayUpload,
                    .handler = [&](Request& request) { return get_sweep(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/sweeps/{id}/accept",
                    .id = "acceptSweep",
                    .summary = "Believe a sweep that is held, was discarded, or overlaps nothing of its location.",
                    .body = "Acceptance",
                    .reply = "Sweep",
                    .statuses = {200, 202},
                    .handler = [&](Request& request) { return rule_on_sweep(engine, request, true); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/sweeps/{id}/discard",
                    .id = "discardSweep",
                    .summary = "Set a sweep aside, with all that came of it. Accepting it takes that back.",
                    .reply = "Sweep",
                    .statuses = {200, 202},
                    .handler = [&](Request& request) { return rule_on_sweep(engine, request, false); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/sweeps/{id}/retry",
                    .id = "retrySweep",
                    .summary = "Process a sweep or a clip again that failed, or that went without some images.",
                    .reply = "Sweep",
                    .statuses = {200, 202},
                    .handler = [&](Request& request) {
                      const std::string& id = request.captured[0];
                      return sweep_reply(engine, id, engine.retry_sweep(id), true);
                    }});
  routes.push_back(
      {.method = "POST",
       .path = "/v1/retime",
       .id = "retimeSweeps",
       .summary = "Give sweeps or clips other times, as if they had come with those: all of them, or none.",
       .body = "NewTimes",
       .reply = "Outcome",
       .statuses = {200, 202},
       .handler = [&](Request& request) { return retime(engine, request); }});
  routes.push_back({.method = "PUT",
                    .path = "/v1/sweeps/{id}/poses",
                    .id = "replacePoses",
                    .summary = "Give a sweep of images other poses, as if it had come with those.",
                    .body = "NewPoses",
                    .reply = "Sweep",
                    .statuses = {200, 202},
                    .handler = [&](Request& request) { return put_poses(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/sweeps/{id}/picture",
       .id = "getSweepPicture",
       .summary = "Its frames, with forward detections in green, backward in red and propagated in yellow.",
       .reply = "image/png",
       .rights = kMaySeePictures,
       .slow = true,
       .handler = [&, cache = std::make_shared<PictureCache>()](Request& request) {
         return Response{.content_type = "image/png", .body = cache->overview(scene_of(engine, request)).pixels};
       }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/sweeps/{id}/frames/{frame}/picture",
       .id = "getFramePicture",
       .summary = "One frame likewise, in the pixels that pointing uses.",
       .parameters = {{"changes_of", "string",
                       "This sweep or a later one. Marks its changes by their numbers: green for what "
                       "came, yellow for what moved, red for what went, and blue for what was pointed at."}},
       .reply = "image/png",
       .rights = kMaySeePictures,
       .slow = true,
       .handler = [&](Request& request) { return get_frame(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/sweeps/{id}/cloud",
                    .id = "getSweepCloud",
                    .summary = "Its aligned points on the map, coloured likewise.",
                    .parameters = {kCloudFormat},
                    .reply = "application/octet-stream",
                    .rights = kMaySeePictures,
                    .slow = true,
                    .handler = [&](Request& request) {
                      return cloud_reply(request, SweepPictures(scene_of(engine, request)).cloud());
                    }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/sweeps/{id}/archive",
       .id = "getSweepArchive",
       .summary = "Its frames with their given poses, as a sweep that can be checked, mended and sent again.",
       .reply = "application/x-tar",
       .rights = kMaySeePictures,
       .slow = true,
       .handler = [&](Request& request) { return get_archive(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/detections/{id}/cloud",
                    .id = "getDetectionCloud",
                    .summary = "A detection's points on the map, as a file.",
                    .parameters = {kCloudFormat},
                    .reply = "application/octet-stream",
                    .rights = kMaySeePictures,
                    .handler = [&](Request& request) { return get_detection_cloud(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/detections/{id}",
                    .id = "getDetection",
                    .summary = "A detection with its points.",
                    .reply = "DetectionDetail",
                    .rights = kMaySeePictures,
                    .handler = [&](Request& request) { return get_detection(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/detections/{id}/picture",
                    .id = "getDetectionPicture",
                    .summary = "A picture of a detection, from the sweep that it was found in.",
                    .reply = "image/jpeg",
                    .rights = kMaySeePictures,
                    .handler = [&](Request& request) { return get_picture(engine, request); }});
}

}  // namespace lastseen
