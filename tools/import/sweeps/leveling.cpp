#include "tools/import/sweeps/leveling.h"

#include <algorithm>
#include <cmath>

#include "change_detection/depth/cloud_tools.h"
#include "formats/images/images.h"

namespace lastseen {
namespace {

constexpr std::size_t kFrames = 24;
constexpr int kPoints = 30'000;
constexpr float kMaxDepthM = 4;

/// Points, and the mean of the camera's place and axes, relative to `origin`.
struct Sampling {
  std::optional<Vec3> origin;
  std::vector<Point> points;
  Point eye = Point::Zero();
  Point up = Point::Zero();
  std::vector<Point> rights;
};

Sampling sampling_of(const Recording& recording) {
  Sampling seen;
  const std::size_t count = std::min(recording.frames.size(), kFrames);
  for (std::size_t i = 0; i < count; ++i) {
    const EncodedFrame frame = recording.frames[i * recording.frames.size() / count]();
    if (!frame.pose) continue;
    if (!seen.origin) seen.origin = frame.pose->translation();
    const LocalPose pose = (Eigen::Translation3d(-*seen.origin) * *frame.pose).cast<float>();
    seen.rights.emplace_back(pose.linear().col(0));
    seen.eye += (pose.translation() - seen.eye) / static_cast<float>(seen.rights.size());
    seen.up -= pose.linear().col(1);
    const DepthImage depth = decode_depth(frame.depth, frame.depth_units_per_meter, recording.path.string());
    const int step =
        1 + static_cast<int>(std::sqrt(static_cast<double>(depth.size()) * static_cast<double>(count) / kPoints));
    for (int v = 0; v < depth.height; v += step) {
      for (int u = 0; u < depth.width; u += step) {
        if (depth(u, v) > 0 && depth(u, v) < kMaxDepthM)
          seen.points.push_back(pose * frame.camera.point_at(u, v, depth(u, v)));
      }
    }
  }
  seen.up.normalize();
  return seen;
}

}  // namespace

std::optional<Pose> find_level(const Recording& recording) {
  const Sampling seen = sampling_of(recording);
  std::optional<Plane> level;
  float lowest = 0;
  for (Plane plane : find_planes(seen.points, 0.015F, 8, static_cast<int>(seen.points.size()) / 40)) {
    if (plane.signedDistance(seen.eye) < 0) plane.coeffs() *= -1;
    float roll = 0;
    for (const Point& right : seen.rights)
      roll += std::abs(right.dot(plane.normal())) / static_cast<float>(seen.rights.size());
    // A wall before a camera that looks down faces away from the camera's up.
    const bool faces_up = recording.up ? plane.normal().cast<double>().dot(*recording.up) > 0.85
                                       : plane.normal().dot(seen.up) > 0.3F && roll < 0.4F;
    if (!level && faces_up) level = plane;
    if (level && plane.normal().dot(level->normal()) > 0.995F)
      lowest = std::max(lowest, plane.signedDistance(seen.eye));
  }
  if (!level || !seen.origin) return recording.up ? std::optional(upright(*recording.up)) : std::nullopt;
  // Gravity, or a robot's map, knows better than one plane does.
  const Vec3 normal = level->normal().cast<double>();
  const Vec3 told = recording.up.value_or(Vec3::UnitZ());
  Pose pose = upright(normal.dot(told) > 0.998 ? told : normal);
  const double lift = lowest - (pose * (*seen.origin + seen.eye.cast<double>())).z();
  // A recording that is on a robot's map already must keep its coordinates.
  const bool on_a_map = pose.isApprox(Pose::Identity()) && (!recording.own_origin || lift < 0.1);
  if (!on_a_map) pose.translation().z() = lift;
  return pose;
}

DownsampledFrames downsample(const Recording& recording, const Pose& map_from_recording) {
  DownsampledFrames frames;
  const std::size_t count = std::min(recording.frames.size(), kFrames);
  for (std::size_t i = 0; i < count; ++i) {
    const EncodedFrame frame = recording.frames[i * recording.frames.size() / count]();
    if (!frame.pose) continue;
    const DepthImage depth = decode_depth(frame.depth, frame.depth_units_per_meter, recording.path.string());
    frames.push_back(DownsampledFrame::of(frame.camera, depth, map_from_recording * *frame.pose));
  }
  return frames;
}

}  // namespace lastseen
