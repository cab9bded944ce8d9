#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/calibration.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

/// The exporter can resize images, and leaves their intrinsics as they were. The centre tells the size they were for.
std::optional<Lens> find_scannet_lens(const fs::path& folder, const std::string& kind) {
  const std::string name = "intrinsic_" + kind + ".txt";
  std::optional<Lens> lens =
      find_lens({folder / "intrinsic" / name, folder / name, folder / ("intrinsics_" + kind + ".txt")});
  for (const Eigen::Vector2i& size : {Eigen::Vector2i(640, 480), Eigen::Vector2i(1296, 968)}) {
    if (!lens || (lens->pinhole.tail<2>() - size.cast<double>() / 2).norm() > 0.04 * size.x()) continue;
    lens->size = size;
    lens->resizable = true;
  }
  return lens;
}

}  // namespace

Recording open_scannet(const fs::path& folder, const RecordingOptions& options) {
  const auto lens = options.camera ? options.camera : find_scannet_lens(folder, "depth");
  if (!lens)
    fail(Fault::kInvalid, "{} lacks intrinsic/intrinsic_depth.txt; export it, or give --camera",
         printable(folder.string()));
  const Optics optics = Optics{*lens, find_scannet_lens(folder, "color")}.overridden_by(options);
  Recording recording{.path = folder, .layout = "ScanNet"};
  std::map<fs::path, fs::path> colors;
  for (const fs::path& color : files_ending(folder / "color", {".jpg", ".jpeg", ".png"})) colors[color.stem()] = color;
  for (const fs::path& depth : files_ending(folder / "depth", {".png"})) {
    const fs::path pose = folder / "pose" / depth.filename().replace_extension(".txt");
    recording.frames.emplace_back([depth, color = colors[depth.stem()], pose, optics]() -> EncodedFrame {
      if (!fs::exists(pose)) return {.skipped = "without a file in pose/"};
      return read_image_frame(depth, color, pose_from(numbers_in(read_rows(pose)), printable(pose.string())), optics);
    });
  }
  return recording;
}

}  // namespace lastseen
