#include <algorithm>
#include <iostream>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"
#include "formats/uploads/manifest.h"
#include "formats/uploads/sweep_folder.h"
#include "tools/client/display.h"
#include "tools/data/commands.h"
#include "tools/data/recording_arguments.h"
#include "tools/import/text/trajectory.h"

namespace lastseen {
namespace {

struct PosesArguments {
  std::string sweep;
  std::string path;
  std::string times;
  RecordingArguments reading;
};

/// What a file says of a sweep's frames.
struct FramePoses {
  std::vector<std::optional<Pose>> poses;  ///< Nothing for a frame that was skipped.
  bool upright = false;                    ///< They are on the map, and not in a recording's own frame.
  std::optional<Time> visit;               ///< The time of the sweep that it says they are of.
  Tally left_out;                          ///< The frames of a recording that were not chosen.
};

/// Its images need not be there.
FramePoses poses_of_manifest(const fs::path& path, const PoseConvention& convention) {
  const Json document = parse_json(read_text_file(path, kGenerousLimits.json_bytes), path.string(), kGenerousLimits);
  const Manifest manifest = read_image_manifest(document, kGenerousLimits);
  FramePoses found{{}, true, manifest.visit.time};
  found.poses.resize(document.at("frames").size());
  for (const Frame& frame : manifest.frames) found.poses[frame.number] = convention.mended(frame.map_from_camera);
  return found;
}

FramePoses poses_of_trajectory(const PosesArguments& arguments, std::size_t frames) {
  const std::map<Time, Pose> trajectory = read_tum_poses(arguments.path);
  const PoseConvention convention = arguments.reading.convention();
  FramePoses found;
  if (arguments.times.empty()) {
    if (trajectory.size() != frames) {
      fail(Fault::kInvalid,
           "{} has {}, but the sweep has {}. Give the time of each frame with --times; or, for a sweep that was "
           "imported, give its recording, and this file with --poses",
           quote(arguments.path), counted(std::ssize(trajectory), "pose"),
           counted(static_cast<std::int64_t>(frames), "frame"));
    }
    for (const auto& [time, pose] : trajectory) found.poses.emplace_back(convention.mended(pose));
    return found;
  }
  for (const auto& [time, row] : read_stamped(arguments.times)) {
    const auto pose = pose_at(trajectory, time);
    if (!pose) fail(Fault::kInvalid, "{}: {} has no pose near that time", row.where, quote(arguments.path));
    found.poses.emplace_back(convention.mended(*pose));
  }
  return found;
}

/// Its frames are chosen as `import` chooses them.
FramePoses poses_of_recording(const PosesArguments& arguments) {
  const std::vector<Recording> recordings = arguments.reading.open({arguments.path});
  const Recording& recording = recordings.front();
  if (!recording.fault.empty()) throw Error(Fault::kInvalid, recording.fault);
  if (recordings.size() > 1 || recording.frames.empty())
    fail(Fault::kInvalid, "{} must be one visit with images", quote(arguments.path));
  FramePoses found{
      {}, recording.upright, recording.layout == "lastseen" ? recording.time : std::nullopt, recording.skipped};
  for (const auto& read : recording.frames) found.poses.push_back(read().pose);
  return found;
}

FramePoses read_frame_poses(const PosesArguments& arguments, std::size_t frames) {
  const fs::path path = arguments.path;
  if (!fs::exists(path)) fail(Fault::kInvalid, "there is no file or folder {}", quote(arguments.path));
  const std::string ending = fs::is_directory(path) ? "/" : lowered(path.extension().string());
  const bool is_trajectory = ending.empty() || ending == ".txt" || ending == ".tum" || ending == ".csv";
  const bool is_manifest = ending == ".json" || fs::exists(path / "sweep.json");
  if (!is_trajectory && !arguments.times.empty()) throw Misuse("--times is only for a TUM trajectory");
  if (!is_trajectory && !is_manifest) return poses_of_recording(arguments);
  if (arguments.reading.names_trajectory()) throw Misuse("--poses is only for folders of images with one trajectory");
  return is_trajectory
             ? poses_of_trajectory(arguments, frames)
             : poses_of_manifest(ending == ".json" ? path : path / "sweep.json", arguments.reading.convention());
}

void replace_poses(Context& context, const PosesArguments& arguments) {
  check_name(arguments.sweep, "the sweep's id");
  const std::string route = "/v1/sweeps/" + percent_encode(arguments.sweep);
  const Json stored = context.client().get(route);
  if (stored.at("frame_count") == 0)
    fail(Fault::kInvalid, "sweep {} has no images, and so no poses to replace", quote(arguments.sweep));
  const FramePoses found = read_frame_poses(arguments, stored.at("frame_count"));

  // An import may have dated the sweep anew, and has stood it upright.
  const Json& metadata = stored.at("metadata");
  const bool imported = metadata.contains("fingerprint") && metadata.contains("map_from_recording");
  if (found.visit && !imported && found.visit != parse_time(stored.at("time").get<std::string>())) {
    fail(Fault::kInvalid, "{} is of a visit at {}, but sweep {} was made at {}", quote(arguments.path),
         format_time(*found.visit), quote(arguments.sweep), shown(stored.at("time")));
  }
  for (const auto& [reason, count] : imported ? found.left_out : Tally()) {
    if (metadata.value("skipped", Json::object()).value(reason, Json()) != count) {
      fail(Fault::kInvalid,
           "{} now gives other frames than when it was imported: it leaves out {} {}. Give the same --max-frames, and "
           "poses for the same frames",
           quote(arguments.path), count, reason);
    }
  }
  const Pose level = imported && !found.upright
                         ? read_pose(Field(metadata, "the sweep's metadata")["map_from_recording"])
                         : Pose::Identity();
  Json poses = Json::array();
  for (const auto& pose : found.poses) poses.push_back(pose ? write_pose(level * *pose) : Json());

  const Json sweep = context.client().send("PUT", route + "/poses", {{"poses", poses}});
  if (sweep.at("state") == "held" || sweep.at("state") == "failed") context.exit_code = kFailed;
  if (context.printed_json(sweep)) return;
  std::cout << fmt::format("{} has the new poses: {}{}\n", shown(sweep.at("id")), shown(sweep.at("state")),
                           sweep.at("state") == "done" ? ", " + counted(sweep.at("detection_count"), "detection") : "");
  for (const Json& warning : sweep.at("warnings"))
    std::cout << "  " << shown(warning.at("code")) << ": " << shown(warning.at("detail")) << '\n';
}

}  // namespace

void declare_replace_poses(const Command& command, Context& context) {
  const auto arguments = std::make_shared<PosesArguments>();
  PosesArguments& a = *arguments;
  command.required("sweep", a.sweep, "", "The id of a sweep of images")
      .required("path", a.path, "",
                "A sweep.json, a sweep's folder or archive, a TUM trajectory, or the recording that was imported")
      .option("--times", a.times, "FILE",
              "For a trajectory with other poses than the frames': a line for each frame that begins with its time");
  a.reading.declare_reading(command);
  command.example("lastseen replace-poses kitchen-0800 sweep.json")
      .example("lastseen replace-poses kitchen-0800 optimised.txt --times depth.txt")
      .action([&context, arguments] { replace_poses(context, *arguments); });
}

}  // namespace lastseen
