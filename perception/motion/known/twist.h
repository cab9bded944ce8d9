#pragma once

#include "core/geometry.h"

namespace lastseen::known {

/// A small motion in the frame of what moves: a shift in metres, then a rotation vector.
using Twist = Eigen::Matrix<double, 6, 1>;
using TwistMatrix = Eigen::Matrix<double, 6, 6>;

/// Six normal errors have a greater squared Mahalanobis distance once in a thousand times.
inline constexpr double kGate = 22.5;

Pose nudged(const Pose& pose, const Twist& twist);
/// The twist that nudges `from` to `to`.
Twist twist_between(const Pose& from, const Pose& to);
/// Takes twists in frame b to twists in frame a.
TwistMatrix adjoint(const Pose& a_from_b);
TwistMatrix covariance_of(double metres, double radians);
double squared_distance(const Twist& twist, const TwistMatrix& covariance);
/// Users' rotations are rounded, and products of many drift.
Pose rigid(const Pose& pose);

struct UncertainPose {
  Pose pose = Pose::Identity();
  TwistMatrix covariance = TwistMatrix::Zero();
};

/// Of independent poses.
UncertainPose operator*(const UncertainPose& a, const UncertainPose& b);
UncertainPose inverse(const UncertainPose& a);
double squared_distance(const UncertainPose& a, const UncertainPose& b);

}  // namespace lastseen::known
