#include <iostream>

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "formats/json_geometry.h"
#include "tools/data/commands.h"
#include "tools/data/sweep_sink.h"
#include "tools/import/leveling.h"

namespace lastseen {
namespace {

struct ImportArguments {
  std::vector<std::string> paths;
  Visit visit;
  std::string time;
  std::string every = "1m";
  std::string up = "auto";
  std::string camera;
  std::string output;
  RecordingOptions recording;
  int max_frames = 160;
};

Vec3 up_argument(const std::string& text) {
  const std::string_view axis = std::string_view(text).substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
  if (axis == "x" || axis == "y" || axis == "z") return Vec3::Unit(axis[0] - 'x') * (text.starts_with('-') ? -1 : 1);
  const Vec3 up(numbers_argument(text, 3, "--up, unless it is auto or an axis such as -y,").data());
  if (up.norm() < 1e-6) throw Misuse("--up must not be zero");
  return up.normalized();
}

std::optional<Json> get_if_there(Client& client, const std::string& path, const Parameters& parameters = {}) {
  try {
    return client.get(path, parameters);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound) throw;
    return std::nullopt;
  }
}

/// Visits to one location must be levelled alike, or all that is in it would seem to have moved.
Pose choose_level(Context& context, const ImportArguments& arguments, const Recording& first, bool ask_daemon) {
  const auto earlier = ask_daemon
                           ? get_if_there(context.client(), "/v1/sweeps", {{"location", arguments.visit.location}})
                           : std::nullopt;
  const std::optional<Vec3> given = arguments.up == "auto" ? std::nullopt : std::optional(up_argument(arguments.up));
  for (const Json& sweep : earlier.value_or(Json::object()).value("items", Json::array())) {
    if (!sweep.at("metadata").contains("map_from_recording")) continue;
    Pose level = read_pose(Field(sweep["metadata"], "an earlier import")["map_from_recording"]);
    if (given && (level.linear() * *given).z() < 0.998) {
      fail(Fault::kInvalid, "--up disagrees with the earlier imports into {}; leave it out, or use another location",
           quote(arguments.visit.location));
    }
    return level;
  }
  if (given) return upright(*given);
  const auto level = find_level(first);
  if (!level)
    fail(Fault::kInvalid, "no floor or table is in view in {}; say which way is up, as in --up z or --up 0,-1,0",
         quote(first.path.string()));
  const Vec3 up = level->linear().row(2);
  if (!context.json)
    std::cout << fmt::format("Levelled by the floor or table in view: up is {:.3f},{:.3f},{:.3f}.\n", up.x(), up.y(),
                             up.z());
  return *level;
}

void thin(Recording& recording, std::size_t limit) {
  if (recording.frames.size() <= limit) return;
  decltype(recording.frames) kept;
  for (std::size_t i = 0; i < limit; ++i) kept.push_back(recording.frames[i * recording.frames.size() / limit]);
  recording.frames = std::move(kept);
}

/// Without a given time, an id comes from the content, so that importing a recording twice does not count it twice.
std::string content_id(const Visit& visit, const Recording& recording) {
  const std::string sample =
      recording.frames.front()().depth + recording.frames.back()().depth + std::to_string(recording.frames.size());
  std::string name = visit.location + "-" + fs::weakly_canonical(recording.path).stem().string();
  while (name.size() > 160 || !is_utf8(name)) name.pop_back();
  return fmt::format("{}-{:06x}", name, Random(sample).bits() & 0xFFFFFFU);
}

/// The time of the first visit. Unless one is given the last visit is now, and none is put before the location's last.
std::pair<Time, double> schedule(Context& context, const ImportArguments& arguments, std::size_t visits,
                                 bool ask_daemon) {
  double every = hours_argument(arguments.every, "--every");
  if (!arguments.time.empty()) return {parse_time(time_argument(arguments.time, "--time")), every};
  const Time end = now();
  const auto location =
      ask_daemon ? get_if_there(context.client(), "/v1/locations/" + percent_encode(arguments.visit.location))
                 : std::nullopt;
  if (location && !location->at("last_sweep").is_null()) {
    const double since = hours_between(parse_time(location->at("last_sweep").at("time").get<std::string>()), end);
    if (since > 0) every = std::min(every, since / static_cast<double>(visits));
  }
  return {add_hours(end, -every * static_cast<double>(visits - 1)), every};
}

void import_recordings(Context& context, ImportArguments arguments) {
  check_name(arguments.visit.location, "--location");
  if (!arguments.camera.empty())
    arguments.recording.intrinsics = Eigen::Vector4d(numbers_argument(arguments.camera, 4, "--camera").data());
  std::vector<Recording> recordings;
  for (const std::string& path : arguments.paths)
    std::ranges::move(open_recordings(path, arguments.recording), std::back_inserter(recordings));

  SweepSink sink(context, arguments.output, static_cast<int>(recordings.size()));
  const Pose level = choose_level(context, arguments, recordings.front(), sink.is_daemon());
  const auto [start, every] = schedule(context, arguments, recordings.size(), sink.is_daemon());
  Visit visit = arguments.visit;
  std::map<std::string, int> times_given;
  for (std::size_t i = 0; i < recordings.size(); ++i) {
    Recording& recording = recordings[i];
    thin(recording, arguments.max_frames);
    visit.time = add_hours(start, every * static_cast<double>(i));
    std::string id = arguments.time.empty() ? content_id(visit, recording) : sweep_id_for(visit);
    if (const int repeats = ++times_given[id]; repeats > 1) id += fmt::format("-{}", repeats);
    if (const auto known = sink.is_daemon() && arguments.time.empty()
                               ? get_if_there(context.client(), "/v1/sweeps/" + percent_encode(id))
                               : std::nullopt) {
      sink.sender().skip(*known);
      continue;
    }
    sink.put(id, [&](File& archive) {
      SweepWriter writer(archive);
      for (const auto& read : recording.frames) {
        EncodedFrame frame = read();
        if (frame.pose) frame.pose = level * *frame.pose;
        writer.add(frame);
      }
      writer.finish(visit, {{"map_from_recording", write_pose(level)}});
    });
  }
  sink.finish();
}

}  // namespace

void declare_import(const Command& command, Context& context) {
  const auto arguments = std::make_shared<ImportArguments>();
  ImportArguments& a = *arguments;
  command.required("paths", a.paths, "", "Visits in order: organised .pcd files, or folders in the 7-Scenes layout")
      .required("--location", a.visit.location, "NAME", "The place that they show")
      .option("--time", a.time, "TIME", "The time of the first visit; by default the last one is now")
      .option("--every", a.every, "SPAN", "The time between visits; by default 1m")
      .option("--up", a.up, "UP",
              "Which way is up in the recording: x,y,z, an axis such as -y, or auto to go by the floor or table")
      .option("--camera", a.camera, "FX,FY,CX,CY", "The depth camera, in place of camera-intrinsics.txt")
      .option("--depth-units", a.recording.depth_units_per_meter, "N", "Depth units in a metre; by default 1000")
      .option("--color-focal", a.recording.color_focal, "F",
              "The colour camera's focal length, if it is not the depth camera's")
      .number("--max-frames", a.max_frames, 1, 1'000'000, "The most frames to take from a visit, evenly spread")
      .option("--map", a.visit.map, "NAME", "The map that the location is on")
      .option("--robot", a.visit.robot, "NAME", "The robot that made them")
      .option("--output", a.output, "FOLDER", "Write archives there, and send nothing")
      .example("lastseen import monday.pcd tuesday.pcd --location desk")
      .action([&context, arguments] { import_recordings(context, *arguments); });
}

}  // namespace lastseen
