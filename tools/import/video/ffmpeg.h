#pragma once

#include <memory>
#include <optional>

#include "core/image.h"
#include "tools/import/video/child_output.h"

namespace lastseen {

// Videos are decoded by the programs ffprobe and ffmpeg, so that only those who import videos need their many
// libraries. Frames come as they are stored, since that is what a calibration describes, and not turned as a player
// would show them.

struct VideoIndex {
  int width = 0;
  int height = 0;
  std::vector<std::optional<double>> seconds;  ///< Of each frame that decodes; phones do not space them evenly.
  std::string complaint;
};

VideoIndex index_of_video(const fs::path& file);
/// Without `seconds`, and so without decoding it.
VideoIndex size_of_video(const fs::path& file);

/// Writes every `step`th frame, at this width, as 0.jpg, 1.jpg and so on. Of a damaged video it writes what it can.
void extract_frames(const fs::path& file, std::size_t step, int width, const fs::path& folder);

/// Holds one frame at a time.
class VideoDecoder {
 public:
  VideoDecoder(fs::path file, int width, int height) : file_(std::move(file)), width_(width), height_(height) {}

  const ColorImage& frame(std::size_t index);

 private:
  void restart();

  fs::path file_;
  int width_;
  int height_;
  ColorImage frame_;
  std::unique_ptr<ChildOutput> ffmpeg_;
  std::size_t next_ = 0;
};

}  // namespace lastseen
