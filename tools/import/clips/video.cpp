#include "tools/import/clips/video.h"

#include <fmt/ranges.h>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/images.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/clips/kitti_labels.h"
#include "tools/import/clips/shot_poses.h"
#include "tools/import/text/text_files.h"
#include "tools/import/video/ffmpeg.h"

namespace lastseen {
namespace {

Lens lens_of_video(const FootageOptions& options) {
  std::vector<std::string> lacking;
  if (!options.recording.camera) lacking.emplace_back("its calibration, as --camera FX,FY,CX,CY or a file");
  if (options.recording.poses.empty()) lacking.emplace_back("the camera's poses, as --poses and a TUM or KITTI file");
  if (!lacking.empty()) fail(Fault::kInvalid, "a video needs {}", fmt::join(lacking, ", and "));
  Lens lens = options.recording.camera.value_or(Lens());
  if (options.recording.distortion) set_distortion(lens, *options.recording.distortion, "--distortion");
  if (lens.distorts() && !options.rectangles.empty())
    fail(Fault::kInvalid,
         "rectangles would not fit the frames once their distortion is taken out; rectify the video "
         "before you detect in it");
  return lens;
}

void add_video_shots(Footage& footage, const VideoIndex& index) {
  std::optional<double> first;
  for (std::size_t i = 0; i < index.seconds.size(); ++i) {
    const std::optional<double>& seconds = index.seconds[i];
    if (!first) first = seconds;
    const double since = seconds && first ? *seconds - *first : -1;
    if (since > (footage.shots.empty() ? -1 : footage.shots.back().seconds)) {
      footage.shots.push_back({i, i, since});
    } else {
      footage.skipped["without a time after that of the one before"] += 1;
    }
  }
  if (footage.shots.empty()) fail(Fault::kInvalid, "its frames have no times");
}

}  // namespace

Footage open_video(const fs::path& file, const FootageOptions& options) {
  const Lens lens = lens_of_video(options);
  const std::size_t pose_lines = read_table(options.recording.poses).size();
  const VideoIndex index = index_of_video(file);
  const Camera camera = lens.camera_for(index.width, index.height, file);
  // Nothing but their count shows that the lines of such a file belong to these frames.
  if (options.times.empty() && pose_lines != index.seconds.size() &&
      read_table(options.recording.poses).front().words.size() >= 12)
    fail(Fault::kInvalid, "{} has {} poses for {} frames; give the time of each pose with --times",
         printable(options.recording.poses.string()), pose_lines, index.seconds.size());
  Footage footage{.path = file, .bytes = fs::file_size(file)};
  if (!index.complaint.empty()) footage.notes.push_back("The video is damaged or cut off: " + index.complaint);
  add_video_shots(footage, index);
  add_poses(footage, options.recording.poses, options.times, std::nullopt, options);
  add_kitti_labels(footage, options);
  // One camera cannot find its own way, as a pair can.
  if (const auto lost = std::erase_if(footage.shots, [](const Shot& shot) { return !shot.map_from_camera; }))
    footage.skipped["without a pose at their time"] = static_cast<int>(lost);
  footage.read = [decoder = std::make_shared<VideoDecoder>(file, index.width, index.height), lens,
                  camera](std::size_t frame) {
    const ColorImage& image = decoder->frame(frame);
    return Pictures{camera, lens.distorts() ? encode_jpeg(undistorted(image, lens, camera)) : encode_jpeg(image)};
  };
  return footage;
}

}  // namespace lastseen
