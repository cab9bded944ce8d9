#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>

namespace lastseen {

using Vec2 = Eigen::Vector2d;
using Vec3 = Eigen::Vector3d;
/// A rigid transform. Variables are named for what they do: `map_from_camera * point_in_camera`.
using Pose = Eigen::Isometry3d;

/// Clouds are single precision and local to a location, since a map's origin may be kilometres away.
using Point = Eigen::Vector3f;
using LocalPose = Eigen::Isometry3f;
using Box = Eigen::AlignedBox3f;

}  // namespace lastseen
