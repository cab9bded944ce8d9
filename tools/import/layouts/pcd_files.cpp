#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/clouds/pcd.h"
#include "formats/images/images.h"
#include "tools/import/layouts/layouts.h"

namespace lastseen {
namespace {

bool is_reading(const Point& point) { return point.allFinite() && point.z() > 0; }

/// The pinhole camera that puts each point in its own pixel, if there is one.
std::optional<Camera> fit_camera(const Image<Point>& points) {
  std::array<Eigen::Vector2d, 2> lines;  // Focal length and centre, across and down.
  for (int axis = 0; axis < 2; ++axis) {
    Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
    for (int i = 0; i < points.size(); ++i) {
      if (!is_reading(points[i])) continue;
      const Vec3 row(points[i][axis] / points[i].z(), 1, axis == 0 ? i % points.width : i / points.width);
      moments += row * row.transpose();
    }
    lines[axis] = moments.topLeftCorner<2, 2>().inverse() * moments.topRightCorner<2, 1>();
    const double squared_error = (moments(2, 2) - lines[axis].dot(moments.topRightCorner<2, 1>())) / moments(1, 1);
    if (moments(1, 1) < 100 || !(squared_error < 4) || !(lines[axis][0] > 2)) return std::nullopt;
  }
  const auto tidy = [](double value) { return static_cast<float>(std::round(value * 100) / 100); };
  return Camera{points.width,      points.height,     tidy(lines[0][0]),
                tidy(lines[1][0]), tidy(lines[0][1]), tidy(lines[1][1])};
}

}  // namespace

EncodedFrame read_pcd_frame(const fs::path& path, const RecordingOptions& options) {
  if (options.describes_optics())
    fail(Fault::kInvalid, "flags about cameras are not for PCD files, whose points say all that");
  OrganisedCloud cloud = read_pcd(read_file(path), path.string());
  auto camera = fit_camera(cloud.points);
  if (!camera) {  // Some tools move the points by the viewpoint, and still record it.
    const LocalPose camera_from_world = cloud.viewpoint.inverse().cast<float>();
    for (Point& point : cloud.points.pixels) point = camera_from_world * point;
    camera = fit_camera(cloud.points);
  }
  if (!camera) {
    fail(Fault::kInvalid,
         "the points of {} fit no camera: it needs at least 100, with x right, y down and z forward from its VIEWPOINT",
         printable(path.string()));
  }
  const auto units = static_cast<float>(options.depth_units_per_meter > 0 ? options.depth_units_per_meter : 1);
  DepthImage depth(camera->width, camera->height);
  for (int i = 0; i < depth.size(); ++i) depth[i] = is_reading(cloud.points[i]) ? cloud.points[i].z() / units : 0;
  if (std::ranges::none_of(depth.pixels, [](float z) { return z > 0 && z < 65; })) {
    fail(Fault::kInvalid,
         "every point of {} is more than 65 m away; if they are in millimetres, give --depth-units 1000",
         printable(path.string()));
  }
  return {.camera = *camera,
          .pose = cloud.viewpoint,
          .depth = encode_depth(depth),
          .color = cloud.colors.empty() ? "" : encode_jpeg(cloud.colors)};
}

std::vector<Recording> open_pcd_files(const std::vector<fs::path>& files, const RecordingOptions& options) {
  std::optional<Pose> first;
  const bool fixed = files.size() == 1 || std::ranges::all_of(files, [&](const fs::path& path) {
                       try {
                         const Pose viewpoint = read_pcd(read_file(path), path.string()).viewpoint;
                         if (!first) first = viewpoint;
                         return viewpoint.matrix() == first->matrix();
                       } catch (const Error&) {
                         return true;  // It is reported when it is read as a frame.
                       }
                     });
  std::vector<Recording> recordings;
  for (const fs::path& path : files) {
    if (fixed || recordings.empty()) recordings.push_back({.path = fixed ? path : path.parent_path(), .layout = "PCD"});
    recordings.back().frames.emplace_back([path, options] { return read_pcd_frame(path, options); });
  }
  return recordings;
}

}  // namespace lastseen
