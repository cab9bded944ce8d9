#include "tools/import/clips/video.h"

#include <fmt/ranges.h>

#include "core/error.h"
#include "core/text.h"
#include "formats/images/images.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/clips/child_output.h"
#include "tools/import/clips/kitti_labels.h"
#include "tools/import/clips/shot_poses.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

/// Whatever its name, a file might be a playlist that leads to other files or to the network; those formats are barred.
std::unique_ptr<ChildOutput> run_on_video(std::vector<std::string> command, const fs::path& file,
                                          const std::vector<std::string>& rest) {
  command.insert(command.end(), {"-v", "error", "-protocol_whitelist", "file", "-format_whitelist",
                                 "mov,matroska,avi,mpegts", "-i", "file:" + fs::absolute(file).string()});
  command.insert(command.end(), rest.begin(), rest.end());
  try {
    return std::make_unique<ChildOutput>(command);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound) throw;
    fail(Fault::kInvalid, "videos are read by the program {}, which is not on the PATH; install the package ffmpeg",
         command.front());
  }
}

struct VideoIndex {
  int width = 0;
  int height = 0;
  std::vector<std::optional<double>> seconds;  ///< Of each frame that decodes; phones do not space them evenly.
  std::string complaint;
};

VideoIndex index_of_video(const fs::path& file) {
  const auto probe = run_on_video({"ffprobe", "-threads", "0"}, file,
                                  {"-select_streams", "V:0", "-show_entries",
                                   "stream=width,height:frame=best_effort_timestamp_time", "-of", "default=nw=1"});
  const std::string text = probe->read_all();
  VideoIndex index{.complaint = probe->complaint()};
  for (const std::string_view line : split_lines(text)) {
    const std::optional<double> value = parse_number(line.substr(line.find('=') + 1));
    const auto side = [&] { return static_cast<int>(std::clamp(value.value_or(0), 0.0, 1e6)); };
    if (line.starts_with("width=")) index.width = side();
    if (line.starts_with("height=")) index.height = side();
    if (line.starts_with("best_effort_timestamp_time=")) index.seconds.push_back(value);
  }
  if (index.seconds.empty() || index.width == 0 || index.height == 0)
    fail(Fault::kInvalid, "ffprobe finds no video in it{}{}", index.complaint.empty() ? "" : ": ", index.complaint);
  if (std::int64_t{index.width} * index.height > Limits().image_pixels)
    fail(Fault::kTooLarge, "its frames are {}x{}, which is over {} pixels", index.width, index.height,
         Limits().image_pixels);
  return index;
}

/// Holds one frame at a time.
class VideoDecoder {
 public:
  VideoDecoder(fs::path file, int width, int height) : file_(std::move(file)), width_(width), height_(height) {}

  /// As it is stored, since that is what a calibration describes, and not turned as a player would show it.
  const ColorImage& frame(std::size_t index) {
    if (!ffmpeg_ || index + 1 < next_) restart();
    const std::span bytes(reinterpret_cast<char*>(frame_.pixels.data()), frame_.pixels.size() * sizeof(Rgb));
    for (; next_ <= index; ++next_) {
      if (ffmpeg_->read(bytes) < bytes.size())
        fail(Fault::kInvalid, "ffmpeg stopped at frame {} of {}: {}", next_, printable(file_.string()),
             ffmpeg_->complaint());
    }
    return frame_;
  }

 private:
  void restart() {
    ffmpeg_ = run_on_video({"ffmpeg", "-nostdin", "-noautorotate"}, file_,
                           {"-map", "0:V:0", "-vsync", "passthrough", "-s", fmt::format("{}x{}", width_, height_),
                            "-pix_fmt", "rgb24", "-f", "rawvideo", "pipe:1"});
    frame_ = ColorImage(width_, height_);
    next_ = 0;
  }

  fs::path file_;
  int width_;
  int height_;
  ColorImage frame_;
  std::unique_ptr<ChildOutput> ffmpeg_;
  std::size_t next_ = 0;
};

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
