#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/image_header.h"
#include "formats/images.h"
#include "formats/json_geometry.h"
#include "tools/import/recording.h"

namespace lastseen {
namespace {

/// The Kinect of 7-Scenes, whose colour camera has a wider lens than its depth camera.
constexpr double kDepthFocal = 585;
constexpr double kColorFocal = 525;

template <int Size>
Eigen::Matrix<double, Size, Size> read_matrix(const fs::path& path) {
  std::string text = read_text_file(path, 1U << 16U);
  std::vector<double> values;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    for (const std::string_view word : split_words(line.substr(0, line.find('#')))) {
      const auto value = parse_number(word.ends_with(',') ? word.substr(0, word.size() - 1) : word);
      if (!value) fail(Fault::kInvalid, "{} has {} in place of a number", printable(path.string()), quote(word));
      values.push_back(*value);
    }
  }
  if (std::ssize(values) != std::ptrdiff_t{Size} * Size) {
    fail(Fault::kInvalid, "{} must hold {} rows of {} numbers, but has {} numbers", printable(path.string()), Size,
         Size, values.size());
  }
  return Eigen::Matrix<double, Size, Size, Eigen::RowMajor>(values.data());
}

std::optional<Eigen::Vector4d> read_intrinsics(const fs::path& folder) {
  for (const fs::path& path : {folder / "camera-intrinsics.txt", folder / ".." / "camera-intrinsics.txt"}) {
    if (!fs::exists(path)) continue;
    const Eigen::Matrix3d k = read_matrix<3>(path);
    if (!k.allFinite() || k.row(2) != Eigen::RowVector3d(0, 0, 1))
      fail(Fault::kInvalid, "{} must be a camera matrix, whose last row is 0 0 1", printable(path.string()));
    return Eigen::Vector4d(k(0, 0), k(1, 1), k(0, 2), k(1, 2));
  }
  return std::nullopt;
}

ImageHeader header_of(const std::string& bytes, const std::string& path) {
  const auto header = read_image_header(bytes);
  if (!header) fail(Fault::kInvalid, "{} is not a PNG, JPEG or TIFF image", printable(path));
  if (header->width > Limits().image_pixels / header->height)
    fail(Fault::kTooLarge, "{} is {}x{}, which is too large", printable(path), header->width, header->height);
  return *header;
}

/// The middle of an image, enlarged by `zoom` to the same size.
ColorImage zoomed(const ColorImage& image, double zoom) {
  const auto source = [&](int index, int size) {
    return std::clamp(static_cast<int>((index + 0.5 - size / 2.0) / zoom + size / 2.0), 0, size - 1);
  };
  ColorImage result(image.width, image.height);
  for (int v = 0; v < image.height; ++v) {
    for (int u = 0; u < image.width; ++u) result(u, v) = image(source(u, image.width), source(v, image.height));
  }
  return result;
}

EncodedFrame read_frame(const std::string& depth_path, const RecordingOptions& options) {
  const std::string stem = depth_path.substr(0, depth_path.size() - std::string_view(".depth.png").size());
  EncodedFrame frame;
  if (!fs::exists(stem + ".pose.txt")) return frame;
  const Eigen::Matrix4d matrix = read_matrix<4>(stem + ".pose.txt");
  if (!matrix.allFinite()) return frame;  // Tracking was lost.
  frame.pose = rigid_pose(matrix, "the pose in " + printable(stem) + ".pose.txt");

  frame.depth = read_file(depth_path);
  const ImageHeader header = header_of(frame.depth, depth_path);
  if (!header.is_depth())
    fail(Fault::kInvalid, "{} is {}; depth must have one channel of 16 bits", printable(depth_path), header.describe());
  if (!options.intrinsics && (header.width != 640 || header.height != 480)) {
    fail(Fault::kInvalid,
         "{} is {}x{}, so it is not from the camera of 7-Scenes; give --camera, or add camera-intrinsics.txt",
         printable(depth_path), header.width, header.height);
  }
  const Eigen::Vector4f k =
      options.intrinsics.value_or(Eigen::Vector4d(kDepthFocal, kDepthFocal, 320, 240)).cast<float>();
  frame.camera = {static_cast<int>(header.width), static_cast<int>(header.height), k[0], k[1], k[2], k[3]};
  if (options.depth_units_per_meter > 0) frame.depth_units_per_meter = options.depth_units_per_meter;

  for (const char* ending : {".color.png", ".color.jpg"}) {
    if (!fs::exists(stem + ending)) continue;
    frame.color = read_file(stem + ending);
    header_of(frame.color, stem + ending);
    const double color_focal = options.color_focal > 0 ? options.color_focal : k[0] == kDepthFocal ? kColorFocal : k[0];
    if (color_focal != k[0])
      frame.color = encode_jpeg(zoomed(decode_color(frame.color, stem + ending), k[0] / color_focal));
  }
  return frame;
}

}  // namespace

Recording open_seven_scenes(const fs::path& folder, const std::vector<fs::path>& depth_files,
                            const RecordingOptions& options) {
  RecordingOptions completed = options;
  if (!completed.intrinsics) completed.intrinsics = read_intrinsics(folder);
  Recording recording{folder, {}};
  for (const fs::path& path : depth_files)
    recording.frames.emplace_back([path, completed] { return read_frame(path.string(), completed); });
  return recording;
}

}  // namespace lastseen
