#include "perception/motion/known/twist.h"

#include "core/linear_algebra.h"

namespace lastseen::known {

Pose nudged(const Pose& pose, const Twist& twist) {
  Pose motion(Eigen::Translation3d(twist.head<3>()));
  const double angle = twist.tail<3>().norm();
  if (angle > 0) motion.linear() = Eigen::AngleAxisd(angle, twist.tail<3>() / angle).toRotationMatrix();
  return pose * motion;
}

Twist twist_between(const Pose& from, const Pose& to) {
  const Pose motion = from.inverse() * to;
  const Eigen::AngleAxisd turn(motion.linear());
  Twist twist;
  twist.head<3>() = motion.translation();
  twist.tail<3>() = turn.angle() * turn.axis();
  return twist;
}

TwistMatrix adjoint(const Pose& a_from_b) {
  TwistMatrix matrix = TwistMatrix::Zero();
  matrix.topLeftCorner<3, 3>() = matrix.bottomRightCorner<3, 3>() = a_from_b.linear();
  for (int axis = 0; axis < 3; ++axis)
    matrix.block<3, 1>(0, 3 + axis) = a_from_b.translation().cross(a_from_b.linear().col(axis));
  return matrix;
}

TwistMatrix covariance_of(double metres, double radians) {
  TwistMatrix covariance = TwistMatrix::Zero();
  covariance.diagonal().head<3>().setConstant(metres * metres);
  covariance.diagonal().tail<3>().setConstant(radians * radians);
  return covariance;
}

double squared_distance(const Twist& twist, const TwistMatrix& covariance) {
  return twist.dot(Twist(solve_symmetric(covariance, twist)));
}

Pose rigid(const Pose& pose) {
  return Eigen::Translation3d(pose.translation()) * Eigen::Quaterniond(pose.linear()).normalized();
}

UncertainPose operator*(const UncertainPose& a, const UncertainPose& b) {
  const TwistMatrix carry = adjoint(b.pose.inverse());
  return {a.pose * b.pose, carry * a.covariance * carry.transpose() + b.covariance};
}

UncertainPose inverse(const UncertainPose& a) {
  const TwistMatrix carry = adjoint(a.pose);
  return {a.pose.inverse(), carry * a.covariance * carry.transpose()};
}

double squared_distance(const UncertainPose& a, const UncertainPose& b) {
  return squared_distance(twist_between(a.pose, b.pose), a.covariance + b.covariance);
}

}  // namespace lastseen::known
