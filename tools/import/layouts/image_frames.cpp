#include "tools/import/layouts/image_frames.h"

#include "core/error.h"
#include "core/text.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "tools/import/cameras/calibration.h"

namespace lastseen {

Optics Optics::overridden_by(const RecordingOptions& options) const {
  Optics optics = *this;
  if (options.camera) optics.depth = *options.camera;
  if (options.distortion) set_distortion(optics.depth, *options.distortion, "--distortion");
  if (optics.depth.depth_units_per_meter > 0) optics.depth_units_per_meter = optics.depth.depth_units_per_meter;
  if (options.depth_units_per_meter > 0) optics.depth_units_per_meter = options.depth_units_per_meter;
  if (options.color_focal > 0 || (!color && (options.color_distortion || options.depth_from_color)))
    optics.color = optics.depth;
  if (options.color_camera) optics.color = options.color_camera;
  if (!optics.color) return optics;
  if (options.color_focal > 0) optics.color->pinhole.head<2>().setConstant(options.color_focal);
  if (options.color_distortion) set_distortion(*optics.color, *options.color_distortion, "--color-distortion");
  if (options.depth_from_color) optics.color_from_depth = options.depth_from_color->inverse();
  return optics;
}

Lens assumed_lens(const Eigen::Vector4d& pinhole, const std::string& whose, Recording& recording,
                  const RecordingOptions& options) {
  if (!options.camera)
    recording.notes.push_back(fmt::format(
        "It has no calibration, so that of {} is used (fx {}); --camera gives another.", whose, pinhole[0]));
  return {.pinhole = pinhole,
          .size = {640, 480},
          .origin = fmt::format("there is no calibration, so give --camera: that of {}", whose)};
}

EncodedFrame rectified_frame(std::string depth, const fs::path& depth_path, std::string color,
                             const fs::path& color_path, const Pose& pose, const Optics& optics) {
  const std::string depth_name = printable(depth_path.string());
  const ImageHeader header = checked_header(depth, depth_name, Limits().image_pixels);
  if (!header.is_depth())
    fail(Fault::kInvalid, "{} is {}; depth must have one channel of 16 bits, or of floats", depth_name,
         header.describe());
  EncodedFrame frame{
      .camera = optics.depth.camera_for(static_cast<int>(header.width), static_cast<int>(header.height), depth_path),
      .depth_units_per_meter = optics.depth_units_per_meter,
      .pose = pose,
      .depth = std::move(depth),
      .color = std::move(color)};
  // Decoded even if it is passed on as it is, since one damaged image would fail the whole sweep.
  DepthImage metres = decode_depth(frame.depth, frame.depth_units_per_meter, depth_path.string());
  if (optics.depth.distorts()) {
    metres = undistorted(metres, optics.depth, frame.camera);
    frame.depth = encode_depth(metres);
    frame.depth_units_per_meter = 1000;
  }
  if (frame.color.empty()) return frame;

  const ImageHeader color_header = checked_header(frame.color, printable(color_path.string()), Limits().image_pixels);
  Lens lens = optics.color.value_or(optics.depth);
  if (lens.origin == optics.depth.origin) {  // It is the depth camera's, or made from it, so any resolution will do.
    lens.size = {frame.camera.width, frame.camera.height};
    lens.resizable = true;
  }
  if (!lens.distorts() && lens.pinhole == optics.depth.pinhole && optics.color_from_depth.isApprox(Pose::Identity()))
    return frame;
  const Camera camera =
      lens.camera_for(static_cast<int>(color_header.width), static_cast<int>(color_header.height), color_path);
  const auto holes = std::ranges::count(metres.pixels, 0.0F);
  frame.color = encode_jpeg(registered(decode_color(frame.color, color_path.string()), lens, camera,
                                       optics.color_from_depth, metres, frame.camera));
  if (const auto now = std::ranges::count(metres.pixels, 0.0F); now > holes) {
    if (now == metres.size())
      fail(Fault::kInvalid, "the colour camera sees none of {}; check --color-pose", printable(depth_path.string()));
    frame.depth = encode_depth(metres);
    frame.depth_units_per_meter = 1000;
  }
  return frame;
}

EncodedFrame read_image_frame(const fs::path& depth, const fs::path& color, const std::optional<Pose>& pose,
                              const Optics& optics) {
  if (!pose) return {.skipped = "whose pose is not finite"};
  return rectified_frame(read_file(depth), depth, color.empty() ? "" : read_file(color), color, *pose, optics);
}

}  // namespace lastseen
