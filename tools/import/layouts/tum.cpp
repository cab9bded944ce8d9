#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"
#include "tools/import/text/timestamps.h"
#include "tools/import/text/trajectory.h"

namespace lastseen {
namespace {

/// Only the files that exist.
std::map<Time, fs::path> read_image_index(const fs::path& index, int& missing) {
  std::map<Time, fs::path> images;
  for (auto& [time, row] : read_stamped(index, 2, "timestamp filename")) {
    std::ranges::replace(row.words[1], '\\', '/');
    const fs::path path = index.parent_path() / row.words[1];
    if (is_file(path)) {
      images[time] = path;
    } else {
      ++missing;
    }
  }
  return images;
}

/// The benchmark names its camera in the comments of its indexes. Its depth is registered to that colour camera.
Lens tum_lens(const fs::path& folder, Recording& recording, const RecordingOptions& options) {
  if (options.camera) return *options.camera;
  if (const auto lens = find_lens({folder / "camera.yaml", folder / "camera-intrinsics.txt"})) return *lens;
  const std::string clues = fs::weakly_canonical(folder).filename().string() +
                            read_text_file(folder / "depth.txt", 256U << 20U).substr(0, 500);
  const std::map<std::string, Eigen::Vector4d> cameras{{"freiburg1", {517.3, 516.5, 318.6, 255.3}},
                                                       {"freiburg2", {520.9, 521.0, 325.1, 249.7}},
                                                       {"freiburg3", {535.4, 539.2, 320.1, 247.6}}};
  for (const auto& [name, pinhole] : cameras) {
    if (clues.find(name) != std::string::npos) return assumed_lens(pinhole, name, recording, options);
  }
  return assumed_lens({525, 525, 319.5, 239.5}, "a Kinect", recording, options);
}

}  // namespace

Recording open_tum(const fs::path& folder, const RecordingOptions& options) {
  Recording recording{.path = folder, .layout = "TUM"};
  const fs::path pose_file = options.poses.empty() ? folder / "groundtruth.txt" : options.poses;
  if (options.poses.empty() && !fs::exists(pose_file))
    fail(Fault::kInvalid, "{} lacks groundtruth.txt; name the file of poses with --poses", printable(folder.string()));
  const std::map<Time, Pose> poses = read_tum_poses(pose_file);
  int missing = 0;
  const std::map<Time, fs::path> depths = read_image_index(folder / "depth.txt", missing);
  if (missing > 0) recording.skipped["whose depth image is listed and not there"] = missing;
  std::map<Time, fs::path> colors;
  if (fs::exists(folder / "rgb.txt") && !fs::is_empty(folder / "rgb.txt"))
    colors = paired_by_time(depths, read_image_index(folder / "rgb.txt", missing));

  const Optics optics =
      Optics{.depth = tum_lens(folder, recording, options), .depth_units_per_meter = 5000}.overridden_by(options);
  for (const auto& [time, depth] : depths) {
    const auto pose = pose_at(poses, time);
    if (!pose) {
      recording.skipped["without a pose at their time"] += 1;
      continue;
    }
    if (!recording.time && !is_relative(time)) recording.time = time;
    recording.frame_times.push_back(time);
    recording.frames.emplace_back(
        [path = depth, color = colors[time], pose, optics] { return read_image_frame(path, color, pose, optics); });
  }
  return recording;
}

}  // namespace lastseen
