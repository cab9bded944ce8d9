#include "api/render/clip_pictures.h"
#include "api/render/resources.h"
#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "engine/common/ids.h"
#include "formats/images/images.h"
#include "formats/text/json_geometry.h"
#include "formats/text/trajectory_files.h"

namespace lastseen {
namespace {

const Parameter kWithFrames{"frames", "boolean", "With false, the reply leaves out `frames`."};

SweepRecord clip_named(const Queries& queries, const std::string& id) {
  return queries.sweep(std::string(kClipPrefix) + id);
}

Json clip_summary_json(const Queries& queries, const SweepRecord& sweep) {
  Json json = sweep_summary_json(queries, sweep);
  const ClipRecord record = queries.clip_record(sweep.number);
  json.update({{"id", json["clip"]},
               {"sweep", sweep.id},
               {"frame_count", record.frame_count},
               {"track_count", record.track_count},
               {"images", sweep.images == Images::kPruned ? Json("pruned")
                          : sweep.image_bytes > 0         ? Json("all")
                                                          : Json()}});
  for (const char* key : {"clip", "accepted"}) json.erase(key);
  return json;
}

Json label_json(const Trajectory& trajectory) { return trajectory.label.empty() ? Json() : Json(trajectory.label); }

Json track_json(const Queries& queries, const SweepRecord& sweep, const ClipOutcome& outcome, int index) {
  constexpr std::array kBases{"boxes", "rectangles", "motion", "model"};
  const Trajectory& trajectory = outcome.result.trajectories[index];
  const auto sighting = queries.find_detection(sweep.number, outcome.sightings[index]);
  return {{"track", track_name(index)},
          {"label", label_json(trajectory)},
          {"basis", kBases[static_cast<int>(trajectory.basis)]},
          {"score", rounded(trajectory.score)},
          {"first_frame", trajectory.states.front().frame},
          {"last_frame", trajectory.states.back().frame},
          {"moves", std::ranges::any_of(trajectory.states, &ObjectState::moving)},
          {"vanished", trajectory.vanished},
          {"sighting", sighting ? detection_json(queries, *sighting) : Json()}};
}

Json clip_frame_json(const ClipView& view, int frame) {
  Json objects = Json::array();
  for (const auto& [index, state] : view.in_frame(frame)) {
    objects.push_back({{"track", track_name(index)},
                       {"label", label_json(view.outcome.result.trajectories[index])},
                       {"position", write_vector(state->box.position)},
                       {"size", write_vector(state->box.size)},
                       {"yaw", rounded(state->box.yaw)},
                       {"velocity", write_vector(state->velocity)},
                       {"moving", state->moving}});
    if (const Trajectory& trajectory = view.outcome.result.trajectories[index]; !trajectory.poses.empty())
      objects.back().update({{"model", trajectory.label},
                             {"pose", write_pose(trajectory.poses[frame - trajectory.states.front().frame])}});
  }
  const std::optional<Pose>& pose = view.outcome.result.path[frame];
  return {{"seconds", view.clip.frames[frame].seconds},
          {"pose", pose ? write_pose(*pose) : Json()},
          {"objects", std::move(objects)}};
}

Json progress_json(const Engine& engine, const SweepRecord& sweep, const Clip& clip) {
  const auto read = engine.clip_progress(sweep.number);
  if (!read || sweep.stage != Stage::kAwaitsDetection) return nullptr;
  double images = 0;
  for (const ClipFrame& frame : clip.frames)
    images += (frame.image.name.empty() ? 0 : 1) + (frame.right.name.empty() ? 0 : 1);
  return rounded(std::min(*read / std::max(images, 1.0), 1.0));
}

/// With `unfinished`, that is the status for as long as the clip is queued.
Response clip_reply(Engine& engine, const std::string& id, bool with_frames, int unfinished = 200) {
  std::optional queries(engine.ask());
  const SweepRecord sweep = clip_named(*queries, id);
  const ClipView view(*queries, sweep);
  Json json = clip_summary_json(*queries, sweep);
  json.update({{"scene", view.clip.outdoor ? "outdoor" : "indoor"},
               {"camera", view.clip.camera.width > 0 ? write_camera(view.clip.camera) : Json()},
               {"seconds", view.clip.frames.back().seconds}});
  json["progress"] = progress_json(engine, sweep, view.clip);
  Json& tracks = json["tracks"] = Json::array();
  for (int i = 0; i < std::ssize(view.outcome.sightings); ++i)
    tracks.push_back(track_json(*queries, sweep, view.outcome, i));
  queries.reset();
  Response response = json_response(json, sweep.state() == SweepState::kQueued ? unfinished : 200);
  if (!with_frames) return response;
  // Frame by frame, since a tree of them all would be many times the size of the text.
  response.body.replace(response.body.rfind('}'), std::string::npos, R"(,"frames":[)");
  for (int frame = 0; frame < std::ssize(view.clip.frames); ++frame)
    response.body += (frame > 0 ? "," : "") + dump_json(clip_frame_json(view, frame));
  response.body += "]}\n";
  return response;
}

Response put_clip(Engine& engine, Request& request) {
  const std::string id = request.captured[0];
  const bool wait = request.flag("wait").value_or(false);
  const bool with_frames = request.flag("frames").value_or(true);
  store_upload(request, engine, [&] {
    Upload upload = read_clip_upload(body_as_file(request, engine), engine.scratch(), engine.options().limits);
    check_senders_clock(request, upload.manifest);
    engine.put_clip(id, std::move(upload));
  });
  const auto reply = [&engine, id, with_frames] { return clip_reply(engine, id, with_frames, 202); };
  if (wait)
    return {.await = [&engine, id](const std::function<void()>& done) { engine.when_clip_reflected(id, done); },
            .then = reply};
  Response response = reply();
  response.status = 202;
  return response;
}

ClipView clip_view(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return {queries, clip_named(queries, request.captured[0])};
}

Response png_reply(const ColorImage& image) { return {.content_type = "image/png", .body = encode_png(image)}; }

Response get_clip_frame(Engine& engine, const Request& request) {
  const ClipView view = clip_view(engine, request);
  const auto frame = parse_integer(request.captured[1]);
  if (!frame || *frame < 0 || *frame >= std::ssize(view.clip.frames))
    fail(Fault::kNotFound, "there is no frame {}; they count from 0 to {}", quote(request.captured[1]),
         view.clip.frames.size() - 1);
  return png_reply(draw_clip_frame(view, static_cast<int>(*frame)));
}

Response get_clip_top_view(Engine& engine, const Request& request) {
  const ClipView view = clip_view(engine, request);
  return png_reply(draw_top_view(view, request.integer("frame", 0, std::ssize(view.clip.frames) - 1)));
}

Response export_clip(Engine& engine, const Request& request) {
  const int format = request.choice("format", {"kitti", "kitti-poses", "tum"}).value_or(0);
  const SweepRecord sweep = clip_named(engine.ask(), request.captured[0]);
  if (sweep.state() != SweepState::kDone)
    fail(Fault::kConflict, "{} has no results: its state is {}", sweep_or_clip(sweep.id),
         kSweepStates[static_cast<int>(sweep.state())]);
  const ClipView view = clip_view(engine, request);
  const ClipResult& result = view.outcome.result;
  if (std::ranges::none_of(result.path, &std::optional<Pose>::has_value))
    fail(Fault::kConflict, "{} has no camera poses, which these formats need", sweep_or_clip(sweep.id));
  return {.content_type = "text/plain",
          .body = format == 0   ? write_kitti_tracks(view.clip.camera, result)
                  : format == 1 ? write_kitti_path(result.path)
                                : write_tum_path(view.clip, result.path, sweep.time)};
}

}  // namespace

void add_clip_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/clips",
                    .id = "listClips",
                    .summary = "Clips, newest first, without their results.",
                    .parameters = sweep_list_parameters(),
                    .reply = "list:ClipSummary",
                    .handler = [&](Request& request) { return sweep_list(engine, request, true, clip_summary_json); }});
  routes.push_back(
      {.method = "PUT",
       .path = "/v1/clips/{id}",
       .id = "putClip",
       .summary = "Store a short video, or what a detector found in one. The same content again changes nothing.",
       .parameters = {{"wait", "boolean", "Answer 200 once queries reflect the clip, in place of 202 at once."},
                      kWithFrames,
                      kUploadKey},
       .body = "ClipManifest",
       .reply = "Clip",
       .statuses = {200, 202},
       .rights = kMayUpload,
       .takes_archive = true,
       .handler = [&](Request& request) { return put_clip(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/clips/{id}",
                    .id = "getClip",
                    .summary = "A clip, with the camera's pose and the objects in each frame.",
                    .parameters = {kWithFrames},
                    .reply = "Clip",
                    .rights = kMayRead | kMayUpload,
                    .handler = [&](Request& request) {
                      return clip_reply(engine, request.captured[0], request.flag("frames").value_or(true));
                    }});
  routes.push_back({.method = "GET",
                    .path = "/v1/clips/{id}/picture",
                    .id = "getClipPicture",
                    .summary = "A few of its frames with their boxes, beside a top view.",
                    .reply = "image/png",
                    .rights = kMaySeePictures,
                    .slow = true,
                    .handler = [&](Request& request) { return png_reply(draw_clip(clip_view(engine, request))); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/clips/{id}/frames/{frame}/picture",
                    .id = "getClipFramePicture",
                    .summary = "One frame with its boxes.",
                    .reply = "image/png",
                    .rights = kMaySeePictures,
                    .slow = true,
                    .handler = [&](Request& request) { return get_clip_frame(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/clips/{id}/top-view",
       .id = "getClipTopView",
       .summary = "The paths of the camera and the objects from above.",
       .parameters = {{"frame", "integer", "Draw the boxes as they are in this frame, and not each one's last."}},
       .reply = "image/png",
       .slow = true,
       .handler = [&](Request& request) { return get_clip_top_view(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/clips/{id}/export",
       .id = "exportClip",
       .summary = "Its results as a text file.",
       .parameters = {{"format", "string",
                       "`kitti`, the default, for the tracks; `kitti-poses` or `tum` for the camera's path."}},
       .reply = "text/plain",
       .slow = true,
       .handler = [&](Request& request) { return export_clip(engine, request); }});
}

}  // namespace lastseen
