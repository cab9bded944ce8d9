#include "perception/motion/known/landmark_filter.h"

#include "core/linear_algebra.h"

namespace lastseen::known {

namespace {

int row_of(int object) { return 6 + 6 * object; }

}  // namespace

LandmarkFilter::LandmarkFilter(int objects)
    : bodies_(objects, Pose::Identity()), covariance_(Eigen::MatrixXd::Zero(row_of(objects), row_of(objects))) {}

/// How the body would have to move to stay where the camera sees it, if the camera moved.
TwistMatrix LandmarkFilter::slope(int object) const { return adjoint(bodies_[object].inverse() * camera_); }

Eigen::MatrixXd LandmarkFilter::covariance_with(int object) const {
  return covariance_.middleCols<6>(row_of(object)) - covariance_.leftCols<6>().lazyProduct(slope(object).transpose());
}

UncertainPose LandmarkFilter::expected(int object) const {
  const Eigen::MatrixXd with = covariance_with(object);
  return {camera_.inverse() * bodies_[object],
          with.middleRows<6>(row_of(object)) - slope(object).lazyProduct(with.topRows<6>())};
}

void LandmarkFilter::advance(const UncertainPose& previous_from_camera) {
  const TwistMatrix carry = adjoint(previous_from_camera.pose.inverse());
  camera_ = rigid(camera_ * previous_from_camera.pose);
  covariance_.topRows<6>() = carry.lazyProduct(covariance_.topRows<6>()).eval();
  covariance_.leftCols<6>() = covariance_.leftCols<6>().lazyProduct(carry.transpose()).eval();
  covariance_.topLeftCorner<6, 6>() += previous_from_camera.covariance;
}

void LandmarkFilter::update(int object, const UncertainPose& camera_from_body) {
  const UncertainPose before = expected(object);
  const Eigen::MatrixXd with = covariance_with(object);
  const TwistMatrix weight = inverse_of_symmetric(before.covariance + camera_from_body.covariance);
  const Eigen::MatrixXd gain = with.lazyProduct(weight);
  const Eigen::VectorXd change = gain.lazyProduct(twist_between(before.pose, camera_from_body.pose));
  camera_ = nudged(camera_, change.head<6>());
  for (int i = 0; i < std::ssize(bodies_); ++i) bodies_[i] = nudged(bodies_[i], change.segment<6>(row_of(i)));
  covariance_ -= gain.lazyProduct(with.transpose());
  covariance_ = ((covariance_ + covariance_.transpose()) / 2).eval();
}

void LandmarkFilter::place_seen(int object, const UncertainPose& camera_from_body) {
  const int row = row_of(object);
  bodies_[object] = camera_ * camera_from_body.pose;
  covariance_.middleRows<6>(row) = slope(object).lazyProduct(covariance_.topRows<6>()).eval();
  covariance_.middleCols<6>(row) = covariance_.leftCols<6>().lazyProduct(slope(object).transpose()).eval();
  covariance_.block<6, 6>(row, row) += camera_from_body.covariance;
}

void LandmarkFilter::place_on_map(int object, const UncertainPose& map_from_body) {
  const int row = row_of(object);
  bodies_[object] = map_from_body.pose;
  covariance_.middleRows<6>(row).setZero();
  covariance_.middleCols<6>(row).setZero();
  covariance_.block<6, 6>(row, row) = map_from_body.covariance;
}

}  // namespace lastseen::known
