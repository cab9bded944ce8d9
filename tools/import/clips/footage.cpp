#include "tools/import/clips/footage.h"

#include <set>

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "formats/images/images.h"
#include "formats/text/json_geometry.h"
#include "tools/import/clips/clip_writer.h"
#include "tools/import/clips/kitti.h"
#include "tools/import/clips/video.h"
#include "tools/import/layouts/layouts.h"

namespace lastseen {
namespace {

constexpr double kRgbdFps = 30;

bool is_plain_pair(const fs::path& folder) {
  // Two RGBD cameras may have folders of those names too.
  return !images_in(folder / "left").empty() && fs::is_directory(folder / "right") &&
         files_ending(folder / "left", {".depth.png", ".pcd", "sweep.json", "depth.txt"}).empty();
}

ImageSequence plain_pair(const fs::path& folder) {
  return {.path = folder,
          .left = folder / "left",
          .right = folder / "right",
          .calibration = first_present({folder / "calib.txt"}),
          .times = first_present({folder / "times.txt"}),
          .poses = first_present({folder / "poses.txt"})};
}

Pictures pictures_from(EncodedFrame frame, const Pose& map_from_recording, const std::string& name) {
  if (!frame.pose) return {.skipped = frame.skipped, .example = frame.example};
  if (frame.color.empty()) return {.skipped = "without colour"};
  // Unlike a sweep, a clip has one size for both images.
  const ColorImage color = decode_color(frame.color, "a colour image of " + name);
  if (color.width != frame.camera.width || color.height != frame.camera.height)
    frame.color = encode_jpeg(resized(color, frame.camera.width, frame.camera.height));
  return {.camera = frame.camera,
          .image = std::move(frame.color),
          .depth = std::move(frame.depth),
          .depth_units_per_meter = frame.depth_units_per_meter,
          .map_from_camera = map_from_recording * *frame.pose};
}

}  // namespace

Pictures Footage::pictures_of(const Shot& shot) const {
  try {
    return read(shot.index);
  } catch (const Error& error) {
    return {.skipped = "that could not be read", .example = error.what()};
  }
}

bool is_video(const fs::path& file) {
  return std::set<std::string>{".avi", ".m4v", ".mkv", ".mov", ".mp4", ".mts", ".ts", ".webm"}.contains(
      lowered(file.extension().string()));
}

bool is_image_sequence(const fs::path& folder) { return is_plain_pair(folder) || !kitti_sequences(folder).empty(); }

std::vector<std::function<Footage()>> find_footage(const fs::path& path, const FootageOptions& options) {
  if (!fs::is_directory(path)) return {[path, options] { return open_video(path, options); }};
  std::vector<std::function<Footage()>> found;
  for (const ImageSequence& sequence : is_plain_pair(path) ? std::vector{plain_pair(path)} : kitti_sequences(path))
    found.emplace_back([sequence, options] { return open_image_sequence(sequence, options); });
  return found;
}

Footage footage_of(Recording recording, const Pose& map_from_recording, const FootageOptions& options) {
  Footage footage{.path = recording.path,
                  .time = recording.time,
                  .metadata = recording.metadata,
                  .skipped = recording.skipped,
                  .notes = recording.notes};
  footage.metadata["map_from_recording"] = write_pose(map_from_recording);
  const std::vector<Time>& times = recording.frame_times;
  if (times.empty() && options.recorded_fps == 0) footage.notes.push_back(note_of_assumed_rate(kRgbdFps));
  const double fps = options.recorded_fps > 0 ? options.recorded_fps : kRgbdFps;
  for (std::size_t i = 0; i < recording.frames.size(); ++i)
    footage.shots.push_back(
        {i, i, times.empty() ? static_cast<double>(i) / fps : 3600 * hours_between(times.front(), times.at(i))});
  footage.read = [frames = std::move(recording.frames), map_from_recording, name = recording.path.string()](
                     std::size_t index) { return pictures_from(frames[index](), map_from_recording, name); };
  return footage;
}

void thin(Footage& footage, double fps) {
  // Of a period. Without it, jitter would drop frames of a camera that runs at the very rate that is asked for.
  constexpr double kSlack = 0.2;
  if (footage.shots.empty()) return;
  double due = footage.shots.front().seconds;
  std::vector<Shot> kept;
  for (Shot& shot : footage.shots) {
    if (shot.seconds < due - kSlack / fps) {
      footage.skipped["beyond --fps"] += 1;
      continue;
    }
    due = std::max(due + 1 / fps, shot.seconds + 0.5 / fps);
    kept.push_back(std::move(shot));
  }
  footage.shots = std::move(kept);
}

std::string fingerprint_of(const Footage& footage) {
  std::uint64_t hash = Random(dump_json({footage.bytes, footage.baseline, footage.outdoor})).bits();
  const auto mix = [&](const std::string& text) { hash = Random(std::to_string(hash) + text).bits(); };
  for (const Shot& shot : footage.shots) mix(dump_json(write_shot(shot)));
  // Only the beginning is read, since a video cannot be read from the middle.
  constexpr std::size_t kFrames = 3;
  for (std::size_t i = 0; i < std::min(kFrames, footage.shots.size()); ++i) {
    const Pictures pictures = footage.pictures_of(footage.shots[i]);
    mix(pictures.image + pictures.right + pictures.depth +
        dump_json({write_camera(pictures.camera), pictures.depth_units_per_meter,
                   write_pose(pictures.map_from_camera.value_or(Pose::Identity()))}));
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace lastseen
