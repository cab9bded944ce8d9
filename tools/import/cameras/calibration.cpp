#include "tools/import/cameras/calibration.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "tools/import/cameras/kitti_calibration.h"
#include "tools/import/text/text_files.h"

namespace lastseen {
namespace {

/// `k` is square, by rows.
Lens lens_from_matrix(const std::vector<double>& k, const std::string& origin) {
  const std::size_t n = k.size() == 16 ? 4 : 3;
  if (k.size() != n * n)
    fail(Fault::kInvalid, "{} must hold a camera matrix of 3 rows of 3 numbers, but has {} numbers", origin, k.size());
  if (k[2 * n] != 0 || k[2 * n + 1] != 0 || k[n] != 0 || (k[2 * n + 2] != 1 && k[0] != 0))
    fail(Fault::kInvalid, "{} must hold a camera matrix: fx 0 cx, 0 fy cy, 0 0 1", origin);
  return {.pinhole = {k[0], k[n + 1], k[2], k[n + 2]}, .origin = origin};
}

Lens lens_from_ros(const YamlFile& file) {
  Lens lens = lens_from_matrix(file.numbers("camera_matrix"), file.name());
  lens.size = Vec2(file.number("image_width", 8, 1e6), file.number("image_height", 8, 1e6)).cast<int>();
  const std::string model = file.has("distortion_model") ? file.text("distortion_model") : "plumb_bob";
  lens.fisheye = model == "equidistant";
  if (!lens.fisheye && model != "plumb_bob" && model != "rational_polynomial") {
    fail(Fault::kInvalid,
         "{} has the distortion_model {}; only plumb_bob, rational_polynomial and equidistant are known, so rectify "
         "the images first",
         file.name(), quote(model));
  }
  if (file.has("distortion_model") || file.has("distortion_coefficients"))
    set_distortion(lens, file.numbers("distortion_coefficients"), file.name());
  return lens;
}

}  // namespace

Lens lens_from_open3d(const Field& intrinsic) {
  std::vector<double> k = intrinsic["intrinsic_matrix"].numbers(9, 1e6);
  if (k[2] == 0 && k[5] == 0) Eigen::Map<Eigen::Matrix3d>(k.data()).transposeInPlace();  // Open3D writes columns.
  Lens lens = lens_from_matrix(k, intrinsic.where());
  lens.size = {intrinsic["width"].integer(8, 1 << 20), intrinsic["height"].integer(8, 1 << 20)};
  if (const auto scale = intrinsic.find("depth_scale")) lens.depth_units_per_meter = scale->number(0.01, 1e6);
  return lens;
}

RtabmapCamera read_rtabmap_camera(const fs::path& path) {
  const YamlFile file(path);
  std::vector<double> k = file.numbers(file.has("projection_matrix") ? "projection_matrix" : "camera_matrix");
  if (k.size() == 12) k.insert(k.end(), {0, 0, 0, 1});
  RtabmapCamera camera{lens_from_matrix(k, file.name())};
  camera.lens.size = Vec2(file.number("image_width", 8, 1e6), file.number("image_height", 8, 1e6)).cast<int>();
  camera.lens.resizable = true;  // It is for colour, of which depth may be a fraction.
  if (file.has("local_transform"))
    camera.robot_from_camera = pose_from(file.numbers("local_transform"), file.name() + ": local_transform");
  return camera;
}

Lens read_lens(const fs::path& path) {
  const std::string ending = lowered(path.extension().string());
  const std::string name = printable(path.string());
  if (ending == ".yaml" || ending == ".yml") return lens_from_ros(YamlFile(path));
  if (ending == ".json") return lens_from_open3d(Field(parse_json(read_text_file(path, 1U << 20U), name), name));
  if (KittiCalibration::is_one(path)) return KittiCalibration(path).lens(0);
  return lens_from_matrix(numbers_in(read_rows(path)), name);
}

std::optional<Lens> find_lens(const std::vector<fs::path>& candidates) {
  const auto found = std::ranges::find_if(candidates, [](const fs::path& path) { return fs::exists(path); });
  return found == candidates.end() ? std::nullopt : std::optional(read_lens(found->lexically_normal()));
}

void set_distortion(Lens& lens, const std::vector<double>& coefficients, std::string_view where) {
  const std::size_t count = coefficients.size();
  if (count != 0 && count != 4 && count != 5 && count != 8)
    fail(Fault::kInvalid, "{} must have 4, 5 or 8 distortion coefficients (k1, k2, p1, p2, k3 and so on), but has {}",
         where, count);
  lens.distortion = {};
  std::ranges::copy(coefficients, lens.distortion.begin());
}

}  // namespace lastseen
