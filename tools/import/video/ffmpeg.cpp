#include "tools/import/video/ffmpeg.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/limits.h"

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

[[noreturn]] void refuse_video(const VideoIndex& index) {
  fail(Fault::kInvalid, "ffprobe finds no video in it{}{}", index.complaint.empty() ? "" : ": ", index.complaint);
}

VideoIndex probe_video(const fs::path& file, const std::string& entries) {
  const auto probe = run_on_video({"ffprobe", "-threads", "0"}, file,
                                  {"-select_streams", "V:0", "-show_entries", entries, "-of", "default=nw=1"});
  const std::string text = probe->read_all();
  VideoIndex index{.complaint = probe->complaint()};
  for (const std::string_view line : split_lines(text)) {
    const std::optional<double> value = parse_number(line.substr(line.find('=') + 1));
    const auto side = [&] { return static_cast<int>(std::clamp(value.value_or(0), 0.0, 1e6)); };
    if (line.starts_with("width=")) index.width = side();
    if (line.starts_with("height=")) index.height = side();
    if (line.starts_with("best_effort_timestamp_time=")) index.seconds.push_back(value);
  }
  if (index.width == 0 || index.height == 0) refuse_video(index);
  if (std::int64_t{index.width} * index.height > Limits().image_pixels)
    fail(Fault::kTooLarge, "its frames are {}x{}, which is over {} pixels", index.width, index.height,
         Limits().image_pixels);
  return index;
}

}  // namespace

VideoIndex index_of_video(const fs::path& file) {
  VideoIndex index = probe_video(file, "stream=width,height:frame=best_effort_timestamp_time");
  if (index.seconds.empty()) refuse_video(index);
  return index;
}

VideoIndex size_of_video(const fs::path& file) { return probe_video(file, "stream=width,height"); }

void extract_frames(const fs::path& file, std::size_t step, int width, const fs::path& folder) {
  run_on_video(
      {"ffmpeg", "-nostdin", "-noautorotate"}, file,
      {"-map", "0:V:0", "-vsync", "passthrough", "-vf", fmt::format("select='not(mod(n,{}))',scale={}:-2", step, width),
       "-q:v", "3", "-start_number", "0", "file:" + fs::absolute(folder / "%d.jpg").string()})
      ->read_all();
}

const ColorImage& VideoDecoder::frame(std::size_t index) {
  if (!ffmpeg_ || index + 1 < next_) restart();
  const std::span bytes(reinterpret_cast<char*>(frame_.pixels.data()), frame_.pixels.size() * sizeof(Rgb));
  for (; next_ <= index; ++next_) {
    if (ffmpeg_->read(bytes) < bytes.size())
      fail(Fault::kInvalid, "ffmpeg stopped at frame {} of {}: {}", next_, printable(file_.string()),
           ffmpeg_->complaint());
  }
  return frame_;
}

void VideoDecoder::restart() {
  ffmpeg_ = run_on_video({"ffmpeg", "-nostdin", "-noautorotate"}, file_,
                         {"-map", "0:V:0", "-vsync", "passthrough", "-s", fmt::format("{}x{}", width_, height_),
                          "-pix_fmt", "rgb24", "-f", "rawvideo", "pipe:1"});
  frame_ = ColorImage(width_, height_);
  next_ = 0;
}

}  // namespace lastseen
