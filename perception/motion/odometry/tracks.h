#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "core/camera.h"

/// The parts of the odometer.
namespace lastseen::vo {

/// The paper's thresholds on the reprojection error. Between them a track is ambiguous.
constexpr double kInlierPx = 2.5;
constexpr double kOutlierPx = 4;
/// The root of the paper's lambda: disparities count for less than pixels.
constexpr double kDisparityWeight = 0.7;

/// A feature in one frame.
struct Sighting {
  int frame = 0;
  Vec2 pixel = Vec2::Zero();
  double disparity = 0;  ///< 0 is unknown.
};

/// A rectified pair. A depth camera is treated as a pair too, since its noise also grows with the square of depth.
struct Rig {
  Camera camera;
  double baseline = 0;  ///< 0 for a single camera.

  double disparity_at(double depth) const { return camera.fx * baseline / depth; }
  double depth_at(double disparity) const { return camera.fx * baseline / disparity; }
  Vec3 ray(const Vec2& pixel) const {
    return {(pixel.x() - camera.cx) / camera.fx, (pixel.y() - camera.cy) / camera.fy, 1};
  }
  /// Needs a disparity.
  Vec3 point(const Sighting& sighting) const { return ray(sighting.pixel) * depth_at(sighting.disparity); }
  /// Points behind the camera land far outside the image.
  Vec2 project(const Vec3& in_camera) const;
  /// The stereo reprojection error of the paper's equation 2, and its derivative by the point.
  Vec3 error(const Vec3& in_camera, const Sighting& sighting) const;
  Eigen::Matrix3d error_slope(const Vec3& in_camera, const Sighting& sighting) const;
};

/// Where a track lies on a rigid body, and its greatest reprojection error from there.
struct PointFit {
  Vec3 point = Vec3::Zero();
  double error = 0;
};

struct Track {
  static constexpr int kNoMover = -1;

  std::int64_t id = 0;
  std::vector<Sighting> sightings;  ///< The latest few dozen, oldest first; never empty.
  std::optional<PointFit> in_world;
  int mover = kNoMover;
  Vec3 on_mover = Vec3::Zero();

  const Sighting& latest() const { return sightings.back(); }
  const Sighting* at(int frame) const;
  bool fits_world() const { return mover == kNoMover && in_world && in_world->error < kInlierPx; }
};

/// Oldest first.
using Tracks = std::vector<Track>;

/// `camera_from_body` by frame, for the world or a mover.
using Views = std::map<int, Pose>;

/// Both ends count.
struct FrameRange {
  int first = 0;
  int last = std::numeric_limits<int>::max();
};

/// The frames of the latest `count` views.
FrameRange latest_views(const Views& views, int count);

/// The point that explains a track best. Nothing without a disparity or enough parallax.
std::optional<PointFit> fit_point(const Rig& rig, const Track& track, const Views& views, FrameRange range);

/// A small turn about the camera's centre (the first three) and then a shift.
using PoseStep = Eigen::Matrix<double, 6, 1>;
Pose pose_of(const PoseStep& step);
/// How a point in the camera's frame follows such a step.
Eigen::Matrix<double, 3, 6> step_slope(const Vec3& in_camera);

/// The pose that lies a `share` of the way from one to the other, or beyond.
Pose blend(const Pose& from, const Pose& to, double share);

}  // namespace lastseen::vo
