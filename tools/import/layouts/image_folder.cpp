#include <algorithm>

#include "core/convention.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/images/image_header.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/timestamps.h"
#include "tools/import/text/trajectory.h"

namespace lastseen {
namespace {

std::vector<fs::path> frame_files_in(const fs::path& folder) {
  return files_ending(folder, {".png", ".jpg", ".jpeg", ".tif", ".tiff"});
}

bool is_depth_image(const fs::path& path) {
  if (has_ending(path, {".jpg", ".jpeg"})) return false;
  const File file = File::open(path);
  const auto header = read_image_header(MappedFile(file).bytes());
  return header && header->is_depth();
}

/// The last one, as in `cam2_000017.png` or `1305031102.175304.png`.
std::string number_in_name(const fs::path& image) {
  std::string stem = image.stem().string();
  stem.resize(stem.find_last_of("0123456789") + 1);
  stem.erase(0, stem.find_last_not_of("0123456789.") + 1);
  return stem.erase(0, stem.find_first_not_of('.'));
}

/// By the number in their names, as if it were a time.
std::map<Time, fs::path> by_number(const std::vector<fs::path>& images) {
  std::map<Time, fs::path> numbered;
  for (const fs::path& image : images) {
    const auto time = time_from_epoch(number_in_name(image));
    if (!time) fail(Fault::kInvalid, "{} has no number or time in its name", printable(image.string()));
    if (const auto [other, added] = numbered.try_emplace(*time, image); !added)
      fail(Fault::kInvalid, "{} and {} have the same number", printable(other->second.string()),
           printable(image.string()));
  }
  return numbered;
}

/// The pose of each image. Names may be times, RTAB-Map's ids or frame numbers.
std::vector<StampedPose> poses_for(const std::map<Time, fs::path>& images, const fs::path& file) {
  std::vector<StampedPose> trajectory = read_trajectory(file);
  const std::string first = number_in_name(images.begin()->second);
  const bool named_by_time = first.find('.') != std::string::npos || !is_relative(images.begin()->first);
  std::vector<StampedPose> found;
  if (!named_by_time && !trajectory.empty() && trajectory.front().id) {
    std::map<std::optional<std::int64_t>, StampedPose> by_id;
    for (const StampedPose& each : trajectory) by_id[each.id] = each;
    for (const auto& [number, image] : images) found.push_back(by_id[parse_integer(number_in_name(image))]);
    return found;
  }
  if (!named_by_time && trajectory.size() == images.size()) return trajectory;
  const auto counts_frames = [&](const StampedPose& each) { return images.contains(each.time); };
  if (!named_by_time && !std::ranges::all_of(trajectory, counts_frames))
    fail(Fault::kInvalid,
         "{} has {} poses for {} depth images, whose names are no times. Name them for their times, or give a pose "
         "for each",
         printable(file.string()), trajectory.size(), images.size());
  const std::map<Time, Pose> poses = read_tum_poses(file);
  for (const auto& [time, image] : images) found.push_back({time, pose_at(poses, time)});
  return found;
}

struct ImageLists {
  std::vector<fs::path> depths;
  std::vector<fs::path> colors;
};

ImageLists list_images(const fs::path& folder, const std::string& prefix) {
  ImageLists lists{frame_files_in(folder / (prefix + "depth"))};
  for (const char* name : {"rgb", "color", "image", "images"}) {
    if (lists.colors.empty()) lists.colors = frame_files_in(folder / (prefix + name));
  }
  if (!lists.depths.empty()) return lists;
  for (const fs::path& image : frame_files_in(folder))
    (is_depth_image(image) ? lists.depths : lists.colors).push_back(image);
  if (lists.depths.empty()) fail(Fault::kInvalid, "{} has no depth images", printable(folder.string()));
  return lists;
}

}  // namespace

bool holds_depth_images(const fs::path& folder) { return std::ranges::any_of(frame_files_in(folder), is_depth_image); }

Recording open_image_folder(const fs::path& folder, const std::string& prefix, const RecordingOptions& options) {
  const fs::path calibrations = folder / (prefix + "calib");
  const bool of_rtabmap = !files_ending(calibrations, {".yaml"}).empty();
  Recording recording{.path = prefix.empty() ? folder : folder / (prefix + "depth"),
                      .layout = of_rtabmap ? "RTAB-Map" : "images",
                      .own_origin = true};
  const ImageLists lists = list_images(folder, prefix);
  const std::map<Time, fs::path> depths = by_number(lists.depths);
  std::map<Time, fs::path> colors = paired_by_time(depths, by_number(lists.colors));
  const std::vector<StampedPose> poses = poses_for(depths, options.poses);

  std::optional<Lens> lens = options.camera;
  if (!lens && !of_rtabmap)
    lens = find_lens({folder / "camera.yaml", folder / "camera-intrinsics.txt", folder / "camera_intrinsic.json",
                      folder / "intrinsic.json", folder / "camera.json"});
  if (!lens && !of_rtabmap) fail(Fault::kInvalid, "{} lacks a calibration; give --camera", printable(folder.string()));
  // rtabmap-export writes the robot's poses to NAME_poses.txt, and the camera's to NAME_camera_poses.txt.
  const bool of_robot =
      of_rtabmap && has_ending(options.poses, {"_poses.txt"}) && !has_ending(options.poses, {"camera_poses.txt"});
  if (of_rtabmap) recording.up = Vec3::UnitZ();

  auto stamped = poses.begin();
  for (const auto& [number, depth] : depths) {
    const StampedPose& each = *stamped++;
    if (!each.pose) {
      recording.skipped["without a pose"] += 1;
      continue;
    }
    if (!recording.time && !is_relative(each.time)) recording.time = each.time;
    recording.frame_times.push_back(each.time);
    recording.frames.emplace_back([path = depth, color = colors[number], pose = *each.pose, calibrations, lens,
                                   of_robot, options] {
      // Each image has its own, since focusing changes it.
      const RtabmapCamera camera = lens && !of_robot
                                       ? RtabmapCamera{*lens}
                                       : read_rtabmap_camera(calibrations / path.filename().replace_extension(".yaml"));
      const Pose mount = of_robot ? camera.robot_from_camera.value_or(
                                        PoseConvention{.axes = PoseConvention::Axes::kBody}.mended(Pose::Identity()))
                                  : Pose::Identity();
      return read_image_frame(path, color, pose * mount, Optics{camera.lens}.overridden_by(options));
    });
  }
  return recording;
}

}  // namespace lastseen
