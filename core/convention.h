#pragma once

#include "core/geometry.h"

namespace lastseen {

/// A way to write a camera's pose that differs from ours.
struct PoseConvention {
  enum class Quaternion {
    kAsLabelled,
    kWxyz,  ///< What is read as x, y, z, w holds w, x, y, z.
    kXyzw,  ///< What is read as w, x, y, z holds x, y, z, w.
  };
  enum class Axes {
    kOptical,
    kOpenGl,  ///< x right, y up, z backwards, as on phones.
    kBody,    ///< x forward, y left, z up.
  };

  Quaternion quaternion = Quaternion::kAsLabelled;
  bool inverted = false;  ///< It maps the map to the camera.
  Axes axes = Axes::kOptical;
  double units_per_meter = 1;

  /// The pose that was meant by one that was read as if it were ours.
  Pose mended(Pose pose) const {
    const Eigen::Quaterniond q(pose.linear());
    if (quaternion == Quaternion::kWxyz) pose.linear() = Eigen::Quaterniond(q.x(), q.y(), q.z(), q.w()).matrix();
    if (quaternion == Quaternion::kXyzw) pose.linear() = Eigen::Quaterniond(q.z(), q.w(), q.x(), q.y()).matrix();
    pose.translation() /= units_per_meter;
    if (inverted) pose = pose.inverse();
    if (axes == Axes::kOpenGl) pose.linear() *= Vec3(1, -1, -1).asDiagonal();
    if (axes == Axes::kBody) pose.linear() *= (Eigen::Matrix3d() << 0, 0, 1, -1, 0, 0, 0, -1, 0).finished();
    return pose;
  }
};

/// The least turn that makes `up` the z axis.
inline Pose upright(const Vec3& up) {
  const Vec3 axis = up.cross(Vec3::UnitZ());
  return Pose(
      Eigen::AngleAxisd(std::atan2(axis.norm(), up.z()), axis.norm() > 1e-9 ? axis.normalized() : Vec3::UnitX()));
}

}  // namespace lastseen
