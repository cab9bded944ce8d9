#include "tools/import/clips/image_sequence.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/cameras/kitti_calibration.h"
#include "tools/import/clips/kitti_labels.h"
#include "tools/import/clips/oxts.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/timestamps.h"

namespace lastseen {
namespace {

constexpr double kKittiFps = 10;

struct StereoRig {
  Lens lens;
  double baseline = 0;
  Vec3 offset = Vec3::Zero();  ///< Of the left camera from the one that poses and labels are of.
};

bool is_grey(const fs::path& image) {
  return read_image_header(read_file(image)).value_or(ImageHeader()).channels == 1;
}

StereoRig rig_of(const ImageSequence& sequence, const fs::path& image, const FootageOptions& options) {
  StereoRig rig;
  if (!sequence.calibration.empty()) {
    const KittiCalibration calibration(sequence.calibration);
    const int camera = sequence.kitti_camera.value_or(is_grey(image) ? 0 : 2);
    rig = {calibration.lens(camera), 0, calibration.position(camera)};
    if (!sequence.right.empty()) rig.baseline = calibration.position(camera + 1).x() - rig.offset.x();
  } else if (!options.recording.camera) {
    fail(Fault::kInvalid,
         "it has no calibration; give KITTI's file as --camera, or --camera FX,FY,CX,CY and --baseline");
  }
  if (options.recording.camera && (sequence.calibration.empty() || sequence.calibration != options.calibration))
    rig.lens = *options.recording.camera;
  if (options.recording.distortion) set_distortion(rig.lens, *options.recording.distortion, "--distortion");
  if (rig.lens.distorts())
    fail(Fault::kInvalid, "a stereo pair must be rectified, so its camera has no distortion; give that as --camera");
  if (sequence.right.empty()) return rig;
  if (options.baseline > 0) rig.baseline = options.baseline;
  if (!(rig.baseline > 0))
    fail(Fault::kInvalid, "it does not say how far the right camera is from the left one; give --baseline, in metres");
  return rig;
}

/// Images are numbered by their names if all of those are counts, and else by their order.
std::vector<Shot> numbered_shots(const std::vector<fs::path>& images) {
  std::vector<Shot> shots;
  bool by_name = true;
  for (const fs::path& image : images) {
    const std::int64_t number = parse_integer(image.stem().string()).value_or(-1);
    by_name &= number >= 0 && number < 1'000'000 && (shots.empty() || std::cmp_greater(number, shots.back().number));
    shots.push_back({shots.size(), static_cast<std::size_t>(number)});
  }
  for (Shot& shot : shots) shot.number = by_name ? shot.number : shot.index;
  return shots;
}

/// Empty unless all are named for their times since 1970.
std::vector<Time> times_in_names(const std::vector<fs::path>& images) {
  std::vector<Time> times;
  for (const fs::path& image : images) {
    const Time time = time_from_epoch(image.stem().string()).value_or(Time());
    if (is_relative(time) || (!times.empty() && time <= times.back())) return {};
    times.push_back(time);
  }
  return times;
}

/// Returns when `seconds` are 0 on the recording's clock, if it has one.
std::optional<Time> add_times(Footage& footage, const ImageSequence& sequence, const std::vector<fs::path>& images,
                              const FootageOptions& options) {
  const std::string& zone = options.recording.utc_offset;
  const std::vector<Time> times =
      sequence.times.empty() ? times_in_names(images) : read_times(sequence.times, zone.empty() ? "Z" : zone);
  if (times.empty()) {
    if (options.recorded_fps == 0 && !sequence.kitti_camera) footage.notes.push_back(note_of_assumed_rate(kKittiFps));
    const double fps = options.recorded_fps > 0 ? options.recorded_fps : kKittiFps;
    for (Shot& shot : footage.shots) shot.seconds = static_cast<double>(shot.number) / fps;
    return std::nullopt;
  }
  const std::vector<std::size_t> lines = lines_for(footage.shots, times.size(), sequence.times);
  for (Shot& shot : footage.shots) shot.seconds = 3600 * hours_between(times.front(), times[lines[shot.index]]);
  if (!is_relative(times.front())) footage.time = times.front();
  return times.front();
}

void add_oxts_poses(Footage& footage, const ImageSequence& sequence) {
  if (sequence.calibration.empty())
    fail(Fault::kInvalid, "{} needs KITTI's calibration; give that file as --camera",
         printable(sequence.oxts.string()));
  const Pose imu_from_camera = KittiCalibration(sequence.calibration).camera_from_imu().inverse();
  const std::vector<Pose> poses = read_oxts(sequence.oxts);
  const std::vector<std::size_t> lines = lines_for(footage.shots, poses.size(), sequence.oxts);
  for (Shot& shot : footage.shots) shot.map_from_camera = poses[lines[shot.index]] * imu_from_camera;
}

/// It is decoded although it is passed on as it is, since one damaged image would fail the whole clip.
std::string sound_image(const fs::path& path, Eigen::Vector2i& size) {
  std::string bytes = read_file(path);
  checked_header(bytes, printable(path.string()), Limits().image_pixels);
  const ColorImage image = decode_color(bytes, path.string());
  size = {image.width, image.height};
  return bytes;
}

Pictures read_pair(const fs::path& left, const fs::path& right_folder, const Lens& lens) {
  const fs::path right = right_folder / left.filename();
  if (!right_folder.empty() && !is_file(right)) return {.skipped = "without a right image of the same name"};
  Eigen::Vector2i size;
  Pictures pictures{.image = sound_image(left, size)};
  pictures.camera = lens.camera_for(size.x(), size.y(), left);
  if (right_folder.empty()) return pictures;
  pictures.right = sound_image(right, size);
  if (size != Eigen::Vector2i(pictures.camera.width, pictures.camera.height))
    fail(Fault::kInvalid, "{} is {}x{}, but the left image is {}x{}", printable(right.string()), size.x(), size.y(),
         pictures.camera.width, pictures.camera.height);
  return pictures;
}

}  // namespace

std::vector<fs::path> images_in(const fs::path& folder) { return files_ending(folder, {".png", ".jpg", ".jpeg"}); }

fs::path first_present(const std::vector<fs::path>& candidates) {
  const auto found = std::ranges::find_if(candidates, [](const fs::path& path) { return fs::exists(path); });
  return found == candidates.end() ? fs::path() : *found;
}

Footage open_image_sequence(ImageSequence sequence, const FootageOptions& options) {
  if (!options.calibration.empty() && KittiCalibration::is_one(options.calibration))
    sequence.calibration = options.calibration;
  if (!options.times.empty()) sequence.times = options.times;
  if (!options.recording.poses.empty()) sequence.poses = options.recording.poses;
  const std::vector<fs::path> images = images_in(sequence.left);
  if (images.empty()) fail(Fault::kInvalid, "{} holds no PNG or JPEG images", printable(sequence.left.string()));
  const StereoRig rig = rig_of(sequence, images.front(), options);
  Footage footage{.path = sequence.path,
                  .shots = numbered_shots(images),
                  .baseline = rig.baseline,
                  .outdoor = sequence.kitti_camera || !sequence.calibration.empty()};
  for (const fs::path& image : images) footage.bytes += is_file(image) ? fs::file_size(image) : 0;
  const std::optional<Time> clock = add_times(footage, sequence, images, options);
  if (!sequence.poses.empty()) {
    add_poses(footage, sequence.poses, {}, clock, options);
  } else if (!sequence.oxts.empty()) {
    add_oxts_poses(footage, sequence);
  } else if (sequence.right.empty()) {
    fail(Fault::kInvalid, "it has neither a right camera nor poses; name a file of those with --poses");
  } else {
    footage.unposed = true;
    footage.shots.front().map_from_camera = upright(options.up.value_or(-Vec3::UnitY()));
    if (!options.up) footage.notes.emplace_back("It has no poses, so it starts at the origin with a level camera.");
  }
  add_kitti_labels(footage, options);
  for (Shot& shot : footage.shots) {
    if (shot.map_from_camera && !footage.unposed) shot.map_from_camera->translate(rig.offset);
  }
  footage.read = [images, right = sequence.right, lens = rig.lens](std::size_t index) {
    return read_pair(images[index], right, lens);
  };
  return footage;
}

}  // namespace lastseen
