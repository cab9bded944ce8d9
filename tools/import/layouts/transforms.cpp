#include <algorithm>
#include <cmath>

#include "core/convention.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/uploads/sweep_folder.h"
#include "tools/import/layouts/image_frames.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

/// Each value of the camera is the frame's own, or else that of the whole file.
Lens lens_of_frame(const Field& frame, const Field& whole) {
  const auto find = [&](const char* key) { return frame.find(key) ? frame.find(key) : whole.find(key); };
  const auto number = [&](const char* key, double otherwise) {
    const auto field = find(key);
    return field ? field->number(-1e6, 1e6) : otherwise;
  };
  const Vec2 size(number("w", 0), number("h", 0));
  const double fx = number("fl_x", size.x() / 2 / std::tan(number("camera_angle_x", NAN) / 2));
  if (!(size.minCoeff() >= 8) || !std::isfinite(fx))
    fail(Fault::kInvalid, "{} lacks its camera, which is w, h and fl_x; add them, or give --camera", frame.where());
  const auto named = find("camera_model");
  const std::string model = named ? named->text() : "OPENCV";
  if (named && model != "OPENCV" && model != "OPENCV_FISHEYE" && !model.ends_with("PINHOLE"))
    named->expected("OPENCV, OPENCV_FISHEYE or PINHOLE");
  const auto is_fisheye = find("is_fisheye");

  // There the centre of the first pixel is at 0.5.
  Lens lens{.pinhole = {fx, number("fl_y", fx), number("cx", size.x() / 2) - 0.5, number("cy", size.y() / 2) - 0.5},
            .fisheye = model == "OPENCV_FISHEYE" || (is_fisheye && is_fisheye->boolean()),
            .size = size.cast<int>(),
            .resizable = true,
            .origin = frame.where()};
  lens.distortion = {number("k1", 0), number("k2", 0), number(lens.fisheye ? "k3" : "p1", 0),
                     number(lens.fisheye ? "k4" : "p2", 0), lens.fisheye ? 0 : number("k3", 0)};
  return lens;
}

/// Some writers leave out the ending.
fs::path image_named(const Field& field, const fs::path& folder) {
  std::string name = field.text();
  std::ranges::replace(name, '\\', '/');
  for (const char* ending : {"", ".png", ".jpg"}) {
    if (is_file(folder / (name + ending))) return folder / (name + ending);
  }
  return folder / name;
}

}  // namespace

Recording open_transforms(const fs::path& file, const RecordingOptions& options) {
  const std::string name = printable(file.string());
  const Json document = parse_json(read_text_file(file, kGenerousLimits.json_bytes), name, kGenerousLimits);
  const Field whole(document, name);
  const auto metres_in_unit = whole.find("integer_depth_scale");
  Recording recording{
      .path = file.filename() == "transforms.json" && file.has_parent_path() ? file.parent_path() : file,
      .layout = "transforms.json",
      .own_origin = true};
  for (const Field& frame : whole["frames"].items()) {
    const auto depth = frame.find("depth_file_path") ? frame.find("depth_file_path") : frame.find("depth_path");
    if (!depth) {
      recording.skipped["without depth"] += 1;
      continue;
    }
    std::vector<double> matrix;
    for (const Field& row : frame["transform_matrix"].items())
      std::ranges::copy(row.numbers(4, 1e8), std::back_inserter(matrix));
    const Pose pose = PoseConvention{.axes = PoseConvention::Axes::kOpenGl}.mended(
        pose_from(matrix, frame["transform_matrix"].where()).value_or(Pose::Identity()));
    const Optics optics = Optics{.depth = options.camera ? *options.camera : lens_of_frame(frame, whole),
                                 .depth_units_per_meter = metres_in_unit ? 1 / metres_in_unit->number(1e-6, 100) : 1000}
                              .overridden_by(options);
    const auto color = frame.find("file_path");
    recording.frames.emplace_back(
        [depth = image_named(*depth, file.parent_path()), color = color ? image_named(*color, file.parent_path()) : "",
         pose, optics] { return read_image_frame(depth, is_file(color) ? color : "", pose, optics); });
  }
  if (recording.frames.empty())
    fail(Fault::kInvalid, "{} has no frame with a depth_file_path or a depth_path, and a sweep needs depth", name);
  return recording;
}

}  // namespace lastseen
