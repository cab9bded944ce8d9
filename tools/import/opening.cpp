#include "tools/import/opening.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/clips/footage.h"
#include "tools/import/layouts/layouts.h"

namespace lastseen {
namespace {

constexpr int kMaxFolderDepth = 4;

[[noreturn]] void refuse_bag(const fs::path& path) {
  fail(Fault::kInvalid, "{} is a ROS bag; `lastseen-bag`, from the Python package in tools/python, imports those",
       quote(path.string()));
}

Recording footage_at(const fs::path& path) {
  return {.path = path, .is_footage = true, .fault = "it is a clip, which only `lastseen import` reads"};
}

fs::path find_trajectory(const fs::path& folder, const std::string& prefix) {
  for (const char* name : {"trajectory.log", "scene/trajectory.log", "trajectory.json"}) {
    if (fs::exists(folder / name)) return folder / name;
  }
  const std::vector<fs::path> logs = files_ending(folder, {".log"});
  if (logs.size() == 1 && prefix.empty()) return logs.front();
  for (const char* name : {"camera_poses.txt", "poses.txt", "trajectory.txt", "groundtruth.txt", "CameraTrajectory.txt",
                           "KeyFrameTrajectory.txt"}) {
    if (fs::exists(folder / (prefix + name))) return folder / (prefix + name);
  }
  fail(Fault::kInvalid, "{} has depth images, and {}; name the file of poses with --poses", printable(folder.string()),
       logs.size() > 1 ? "several .log files"
                       : fmt::format("no poses: no {}poses.txt (TUM's format), trajectory.log (Redwood, Open3D) or "
                                     "pose/ (ScanNet)",
                                     printable(prefix)));
}

/// `PREFIXdepth/`, or loose images, and one file of poses.
Recording open_with_trajectory(const fs::path& folder, const std::string& prefix, RecordingOptions options) {
  if (options.poses.empty()) options.poses = find_trajectory(folder, prefix);
  return is_redwood_trajectory(options.poses) ? open_redwood(folder, options)
                                              : open_image_folder(folder, prefix, options);
}

/// rtabmap-export begins the names of all that it writes with that of the database.
std::vector<Recording> open_rtabmap_exports(const fs::path& folder, const RecordingOptions& options) {
  std::vector<Recording> recordings;
  for (const fs::path& depth : files_ending(folder, {"_depth"})) {
    const std::string name = depth.filename().string();
    const std::string prefix = name.substr(0, name.rfind('_') + 1);
    if (fs::is_directory(folder / (prefix + "calib")))
      recordings.push_back(open_with_trajectory(folder, prefix, options));
  }
  return recordings;
}

std::vector<Recording> open_folder(const fs::path& folder, const RecordingOptions& options, int depth) {
  if (fs::exists(folder / "sweep.json")) return {open_own_sweep(folder, options)};
  if (fs::exists(folder / "room.xml")) return {open_strands(folder / "room.xml", options)};
  if (fs::exists(folder / "depth.txt")) return {open_tum(folder, options)};
  if (!files_ending(folder, {".depth.png"}).empty()) return {open_seven_scenes(folder, options)};
  if (fs::exists(folder / "odometry.csv") && fs::exists(folder / "camera_matrix.csv"))
    return {open_stray_scanner(folder, options)};
  if (fs::is_directory(folder / "depth") && fs::is_directory(folder / "pose")) return {open_scannet(folder, options)};
  if (fs::exists(folder / "transforms.json") && options.poses.empty())
    return {open_transforms(folder / "transforms.json", options)};
  if (fs::is_directory(folder / "depth")) return {open_with_trajectory(folder, "", options)};
  if (auto exports = open_rtabmap_exports(folder, options); !exports.empty()) return exports;
  if (const auto clouds = files_ending(folder, {".pcd"}); !clouds.empty()) return open_pcd_files(clouds, options);
  if (!files_ending(folder, {".bag", ".mcap", ".db3", ".zstd"}).empty()) refuse_bag(folder);
  if (is_image_sequence(folder)) return {footage_at(folder)};
  if ((!options.poses.empty() || !files_ending(folder, {"poses.txt", "trajectory.txt", "groundtruth.txt"}).empty()) &&
      holds_depth_images(folder))
    return {open_with_trajectory(folder, "", options)};

  std::vector<Recording> recordings;
  for (const fs::path& entry : visible_entries(folder)) {
    try {
      if (has_ending(entry, {".tar", ".tar.gz", ".tgz"})) recordings.push_back(open_own_sweep(entry, options));
      if (depth < kMaxFolderDepth && fs::is_directory(entry))
        std::ranges::move(open_folder(entry, options, depth + 1), std::back_inserter(recordings));
    } catch (const Error& error) {
      recordings.push_back({.path = entry, .fault = error.what()});
    }
  }
  return recordings;
}

std::vector<Recording> open_file(const fs::path& file, const RecordingOptions& options) {
  const fs::path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (has_ending(file, {".pcd"})) return open_pcd_files({file}, options);
  if (is_video(file)) return {footage_at(file)};
  if (has_ending(file, {".xml"})) return {open_strands(file, options)};
  if (has_ending(file, {".csv", ".tsv"})) return open_detection_csv(file, options);
  if (has_ending(file, {".jsonl", ".ndjson"})) return open_detection_lines(file, options);
  if (has_ending(file, {".json"}) && file.filename().string().starts_with("transforms"))
    return {open_transforms(file, options)};
  if (has_ending(file, {".db"}))
    fail(Fault::kInvalid,
         "if {0} is RTAB-Map's, import the folder that `rtabmap-export --images --poses_camera` writes",
         quote(file.string()));
  if (has_ending(file, {".json", ".tar", ".gz", ".tgz", ".zip"})) return {open_own_sweep(file, options)};
  if (has_ending(file, {".bag", ".mcap", ".db3", ".zstd", "metadata.yaml"})) refuse_bag(file);
  if (has_ending(file, {".pgm"}))
    fail(Fault::kInvalid, "{} lacks its scale and origin; import the .yaml file that names it", quote(file.string()));
  if (has_ending(file, {".sens"}))
    fail(Fault::kInvalid, "{} must first be exported to images, poses and intrinsics with ScanNet's SensReader",
         quote(file.string()));
  if (has_ending(file, {"depth.txt", "rgb.txt", "groundtruth.txt", ".log"}))
    return open_folder(folder, options, kMaxFolderDepth);
  return {};
}

}  // namespace

std::vector<Recording> open_recordings(const fs::path& path, const RecordingOptions& options) {
  if (!fs::exists(path)) fail(Fault::kInvalid, "there is no file or folder {}", quote(path.string()));
  std::vector<Recording> recordings = fs::is_directory(path) ? open_folder(path, options, 0) : open_file(path, options);
  if (recordings.empty()) {
    fail(Fault::kInvalid, "{} is in no known layout; `lastseen import --help` lists them{}", quote(path.string()),
         files_ending(path, {".yaml", ".csv", ".jsonl", ".json", ".zip"}).empty()
             ? ""
             : ". Floor plans and lists of detections are given as files, not by their folder");
  }
  return recordings;
}

}  // namespace lastseen
