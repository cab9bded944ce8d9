#include "formats/text/trajectory_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/error.h"

namespace lastseen {
namespace {

std::string kitti_type(std::string label) {
  if (label == "person") return "Pedestrian";
  if (label.empty()) return "Misc";
  std::ranges::replace_if(
      label, [](unsigned char c) { return c <= ' ' || c == 0x7F; }, '_');
  if (label[0] >= 'a' && label[0] <= 'z') label[0] += 'A' - 'a';
  return label;
}

Eigen::AlignedBox2f outline_in_image(const Camera& camera, const Pose& camera_from_map, const Cuboid& box) {
  Eigen::AlignedBox2f outline;
  for (const Vec3& corner : corners_of(box)) {
    Point point = (camera_from_map * corner).cast<float>();
    point.z() = std::max(point.z(), 0.1F);
    outline.extend(camera.project(point).cwiseMin(Eigen::Vector2f(camera.width - 1, camera.height - 1)).cwiseMax(0));
  }
  return outline;
}

}  // namespace

std::string write_tum_path(const Clip& clip, const CameraPath& path, Time start) {
  std::string text = "# timestamp tx ty tz qx qy qz qw\n";
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (!path[i]) continue;
    text += fmt::format("{:.6f} {:.6f} {:.8f}\n", static_cast<double>(micros_of(start)) / 1e6 + clip.frames[i].seconds,
                        fmt::join(Vec3(path[i]->translation()), " "),
                        fmt::join(Eigen::Quaterniond(path[i]->linear()).coeffs(), " "));
  }
  return text;
}

std::string write_kitti_path(const CameraPath& path) {
  std::string text;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (!path[i]) fail(Fault::kConflict, "frame {} has no pose, and KITTI's format cannot leave it out; TUM's can", i);
    const Eigen::Matrix<double, 4, 3> rows = (path[0]->inverse() * *path[i]).affine().transpose();
    text += fmt::format("{:.9e}\n", fmt::join(rows.data(), rows.data() + rows.size(), " "));
  }
  return text;
}

std::string write_kitti_tracks(const Camera& camera, const ClipResult& result) {
  std::map<int, std::string> frames;
  for (std::size_t track = 0; track < result.trajectories.size(); ++track) {
    const Trajectory& trajectory = result.trajectories[track];
    for (const ObjectState& state : trajectory.states) {
      if (!result.path[state.frame]) continue;
      const Pose camera_from_map = result.path[state.frame]->inverse();
      const Cuboid& box = state.box;
      const Vec3 foot = camera_from_map * box.position + Vec3(0, box.size.z() / 2, 0);
      const Vec3 heading = camera_from_map.linear() * Vec3(std::cos(box.yaw), std::sin(box.yaw), 0);
      const double turn = std::atan2(-heading.z(), heading.x());
      const double alpha = std::remainder(turn - std::atan2(foot.x(), foot.z()), 2 * std::numbers::pi);
      const Eigen::AlignedBox2f outline = outline_in_image(camera, camera_from_map, box);
      frames[state.frame] += fmt::format(
          "{} {} {} -1 -1 {:.4f} {:.2f} {:.2f} {:.3f} {:.3f} {:.3f} {:.4f} {:.4f} {:.3f}\n", state.frame, track + 1,
          kitti_type(trajectory.label), alpha, fmt::join(outline.min(), " "), fmt::join(outline.max(), " "),
          box.size.z(), box.size.y(), box.size.x(), fmt::join(foot, " "), turn, trajectory.score);
    }
  }
  std::string text;
  for (const auto& [frame, lines] : frames) text += lines;
  return text;
}

}  // namespace lastseen
