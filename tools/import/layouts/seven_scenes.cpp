#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {

Recording open_seven_scenes(const fs::path& folder, const RecordingOptions& options) {
  // The Kinect of 7-Scenes, whose colour camera has a wider lens than its depth camera.
  constexpr double kDepthFocal = 585;
  constexpr double kColorFocal = 525;
  Recording recording{.path = folder, .layout = "7-Scenes"};
  const auto lens = options.camera
                        ? options.camera
                        : find_lens({folder / "camera-intrinsics.txt", folder / ".." / "camera-intrinsics.txt"});
  Optics optics{lens ? *lens : assumed_lens({kDepthFocal, kDepthFocal, 320, 240}, "7-Scenes", recording, options)};
  if (optics.depth.pinhole[0] == kDepthFocal) {
    optics.color = optics.depth;
    optics.color->pinhole.head<2>().setConstant(kColorFocal);
  }
  optics = optics.overridden_by(options);

  for (const fs::path& depth : files_ending(folder, {".depth.png"})) {
    recording.frames.emplace_back([depth, optics]() -> EncodedFrame {
      const std::string stem = fs::path(depth).replace_extension().replace_extension().string();
      const std::string pose = stem + ".pose.txt";
      if (!fs::exists(pose)) return {.skipped = "without a .pose.txt file"};
      const fs::path color = fs::exists(stem + ".color.png")   ? stem + ".color.png"
                             : fs::exists(stem + ".color.jpg") ? stem + ".color.jpg"
                                                               : "";
      return read_image_frame(depth, color, pose_from(numbers_in(read_rows(pose)), printable(pose)), optics);
    });
  }
  return recording;
}

}  // namespace lastseen
