#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "formats/images.h"
#include "formats/pcd.h"
#include "tools/import/recording.h"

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

EncodedFrame read_frame(const fs::path& path) {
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
  DepthImage depth(camera->width, camera->height);
  for (int i = 0; i < depth.size(); ++i) depth[i] = is_reading(cloud.points[i]) ? cloud.points[i].z() : 0;
  if (std::ranges::none_of(depth.pixels, [](float z) { return z > 0 && z < 65; })) {
    fail(Fault::kInvalid, "every point of {} is more than 65 away; they must be in metres", printable(path.string()));
  }
  return {.camera = *camera,
          .pose = cloud.viewpoint,
          .depth = encode_depth(depth),
          .color = cloud.colors.empty() ? "" : encode_jpeg(cloud.colors)};
}

}  // namespace

std::vector<Recording> open_pcd_files(const std::vector<fs::path>& files) {
  const auto viewpoint = [](const fs::path& path) {
    return read_pcd(read_file(path), path.string()).viewpoint.matrix();
  };
  const Eigen::Matrix4d first = viewpoint(files.front());
  const bool fixed =
      std::all_of(files.begin() + 1, files.end(), [&](const fs::path& path) { return viewpoint(path) == first; });
  std::vector<Recording> recordings;
  for (const fs::path& path : files) {
    if (fixed || recordings.empty()) recordings.push_back({fixed ? path : path.parent_path(), {}});
    recordings.back().frames.emplace_back([path] { return read_frame(path); });
  }
  return recordings;
}

}  // namespace lastseen
