#include "perception/motion/lifting/residuals.h"

#include <ceres/autodiff_cost_function.h>
#include <ceres/normal_prior.h>

#include "core/linear_algebra.h"

namespace lastseen {

namespace {

using std::abs, std::cos, std::exp, std::sin, std::sqrt;
template <class T>
using Triple = Eigen::Matrix<T, 3, 1>;

constexpr double kEdgeDeviationPx = 1.5;
constexpr double kEdgeDeviationShare = 0.015;
/// Beside a cut edge, a detector outlines only the part that is in the image.
constexpr double kBesideCutFactor = 3;
constexpr double kViewpointDeviationRad = 0.25;
constexpr double kFeatureDeviationPx = 1.5;
constexpr double kNearPlaneM = 0.05;
/// Things do not fill their boxes, so a point may lie well inside but hardly outside. Shares of the footprint.
constexpr double kInsideShare = 0.15;
constexpr double kOutsideShare = 0.03;
/// The points of one frame share their errors, and together count as this many.
constexpr double kIndependentPoints = 4;
constexpr double kSizeCorrelation = 0.5;
constexpr double kMostShapeSpread = 0.4;
constexpr double kPinnedScaleDeviation = 0.01;
constexpr double kWheelbaseShare = 0.62;

/// Its square grows only linearly past two deviations. Ceres' losses would discount a whole block for one outlier.
template <class T>
T softened(const T& residual) {
  return residual / sqrt(sqrt(1.0 + residual * residual / 4.0));
}

template <class T>
Triple<T> turned_about_z(const T& cosine, const T& sine, const Triple<T>& v) {
  return {cosine * v.x() - sine * v.y(), sine * v.x() + cosine * v.y(), v.z()};
}

template <class T>
Triple<T> seen_from(const RectangleView& view, const Triple<T>& offset) {
  const auto axes = view.map_from_camera.linear();
  Triple<T> seen;
  for (int i = 0; i < 3; ++i) seen[i] = offset.x() * axes(0, i) + offset.y() * axes(1, i) + offset.z() * axes(2, i);
  return seen;
}

template <class T>
Triple<T> offset_from(const Vec3& origin, const T* pose) {
  return {pose[0] - origin.x(), pose[1] - origin.y(), pose[2] - origin.z()};
}

template <class T>
std::array<T, 2> pixel_of_point(const Camera& camera, const Triple<T>& point) {
  const T inverse = 1.0 / std::max(point.z(), T(kNearPlaneM));
  return {point.x() * inverse * double{camera.fx} + double{camera.cx},
          point.y() * inverse * double{camera.fy} + double{camera.cy}};
}

struct RectangleResidual {
  const RectangleView* view;

  template <class T>
  bool operator()(const T* pose, const T* log_size, T* residuals) const {
    const T cosine = cos(pose[3]);
    const T sine = sin(pose[3]);
    const Triple<T> offset = offset_from(view->eye(), pose);
    const Triple<T> centre = seen_from(*view, offset);
    const Triple<T> along = seen_from<T>(*view, {cosine, sine, T(0)}) * (exp(log_size[0]) / 2.0);
    const Triple<T> across = seen_from<T>(*view, {-sine, cosine, T(0)}) * (exp(log_size[1]) / 2.0);
    const Triple<T> up = seen_from<T>(*view, {T(0), T(0), exp(log_size[2]) / 2.0});
    const Triple<T> down = up * T(1 - 2 * view->shown_height);
    std::array<T, 4> outline{};
    for (unsigned corner = 0; corner < 8; ++corner) {
      Triple<T> point = centre;
      (corner & 1U) != 0 ? point += along : point -= along;
      (corner & 2U) != 0 ? point += across : point -= across;
      point += (corner & 4U) != 0 ? up : down;
      const std::array<T, 2> pixel = pixel_of_point(view->camera, point);
      for (int axis = 0; axis < 2; ++axis) {
        if (corner == 0 || pixel[axis] < outline[axis]) outline[axis] = pixel[axis];
        if (corner == 0 || pixel[axis] > outline[axis + 2]) outline[axis + 2] = pixel[axis];
      }
    }
    for (int edge = 0; edge < 4; ++edge) {
      const int axis = edge % 2;
      const double deviation = (kEdgeDeviationPx + kEdgeDeviationShare * view->extent()[axis]) *
                               (view->spans(1 - axis) ? 1 : kBesideCutFactor);
      const T overhang = (outline[edge] - view->edges[edge]) * ((edge < 2 ? -1 : 1) / deviation);
      residuals[edge] = view->cut[edge] && overhang > T(0) ? T(0) : softened(overhang);
    }
    // The sine is blind to front and back, which detectors confuse.
    residuals[4] = T(0);
    if (const std::optional<double> viewpoint = view->rectangle->viewpoint; viewpoint && std::isfinite(*viewpoint)) {
      const T heading = pose[3] - *viewpoint;
      const T reach = sqrt(offset.x() * offset.x() + offset.y() * offset.y() + kNearPlaneM * kNearPlaneM);
      residuals[4] = softened((sin(heading) * offset.x() - cos(heading) * offset.y()) / reach / kViewpointDeviationRad);
    }
    return true;
  }
};

struct SurfaceResidual {
  const RectangleView* view;
  std::vector<OwnFeature> features;
  double hollow = 0;

  template <class T>
  bool operator()(const T* pose, const T* log_size, T* residuals) const {
    const T cosine = cos(pose[3]);
    const T sine = -sin(pose[3]);
    const Triple<T> eye = turned_about_z<T>(cosine, sine, -offset_from(view->eye(), pose));
    const Triple<T> half(exp(log_size[0]) / 2.0, exp(log_size[1]) / 2.0, exp(log_size[2]) / 2.0);
    const T width = sqrt(half.x() * half.y()) * 2.0;
    const double weight = std::sqrt(std::min(1.0, kIndependentPoints / features.size()));
    for (const OwnFeature& feature : features) {
      const Keypoint& keypoint = feature.keypoint;
      const double deviation = feature.depth_deviation;
      const Vec3 measured = view->eye() + keypoint.depth * view->ray(keypoint.pixel.cast<double>());
      const Triple<T> point = turned_about_z<T>(cosine, sine, -offset_from(measured, pose));
      // The height over the nearest of the faces that are turned to the camera; none within the kind's hollow.
      T height = -half.maxCoeff();
      for (int axis = 0; axis < 3; ++axis) {
        if (abs(eye[axis]) <= half[axis]) continue;
        const T over = (eye[axis] > T(0) ? point[axis] : -point[axis]) - half[axis];
        height = std::max<T>(height, over > T(0) ? over : std::min<T>(T(0), over + half[axis] * hollow));
      }
      const T slack = width * (height > T(0) ? kOutsideShare : kInsideShare);
      *residuals++ = softened(height / sqrt(slack * slack + deviation * deviation)) * weight;
    }
    return true;
  }
};

struct FeatureResidual {
  const RectangleView* view;
  OwnFeature feature;

  template <class T>
  bool operator()(const T* pose, const T* point, T* residuals) const {
    const Triple<T> turned = turned_about_z<T>(cos(pose[3]), sin(pose[3]), {point[0], point[1], point[2]});
    const Triple<T> seen = seen_from<T>(*view, offset_from(view->eye(), pose) + turned);
    const std::array<T, 2> pixel = pixel_of_point(view->camera, seen);
    for (int axis = 0; axis < 2; ++axis)
      residuals[axis] = (pixel[axis] - double{feature.keypoint.pixel[axis]}) / kFeatureDeviationPx;
    residuals[2] =
        feature.depth_deviation > 0 ? (seen.z() - double{feature.keypoint.depth}) / feature.depth_deviation : T(0);
    return true;
  }
};

/// How much each quantity wanders in a second; zero where it is not modelled.
struct Agility {
  double speed_mps = 0;
  double climb_mps = 0;
  double yaw_rad = 0;
  double sideways_mps = 0;
  double wheelbase_m = 0;
};

struct MotionResidual {
  Agility agility;
  double seconds = 0;

  template <class T>
  bool operator()(const T* pose, const T* motion, const T* next_pose, const T* next_motion, T* residuals) const {
    constexpr double kSteeringWander = 0.1;
    constexpr double kUsualSteering = 0.5;
    constexpr double kSlipM = 0.002;
    const double root = std::sqrt(seconds);
    for (int axis = 0; axis < 3; ++axis) {
      // White acceleration: the step departs from that of the mean velocity by a twelfth of the variance.
      const double wander = (axis < 2 ? agility.speed_mps : agility.climb_mps) * root;
      const T step = (motion[axis] + next_motion[axis]) * (seconds / 2);
      residuals[axis] = (next_pose[axis] - pose[axis] - step) / (wander * seconds / std::sqrt(12) + kSlipM);
      residuals[3 + axis] = (next_motion[axis] - motion[axis]) / wander;
    }
    const Triple<T> own = turned_about_z<T>(cos(pose[3]), -sin(pose[3]), {motion[0], motion[1], motion[2]});
    // The bicycle model: yaw turns by speed x tan(steering) / wheelbase. The centre is half a wheelbase ahead of the
    // rear axle, and so swings sideways at half of speed x tan(steering).
    const T swing = agility.wheelbase_m > 0 ? own.x() * motion[3] : T(0);
    const T turn = agility.wheelbase_m > 0 ? swing * (seconds / agility.wheelbase_m) : T(0);
    residuals[6] = (next_pose[3] - pose[3] - turn) / (agility.yaw_rad * root);
    residuals[7] = agility.sideways_mps > 0 ? softened((own.y() - swing / 2.0) / agility.sideways_mps) : T(0);
    residuals[8] = (next_motion[3] - motion[3]) / (kSteeringWander * root);
    residuals[9] = motion[3] * (root / kUsualSteering);
    return true;
  }
};

Agility agility_of(const ObjectKind& kind, bool kinematic) {
  if (kind.vehicle && kinematic) return {1.5, 0.3, 0.04, 0.25, kWheelbaseShare * kind.size.x()};
  if (kind.vehicle) return {1.5, 0.3, 0.25};
  if (kind.moves_itself) return {0.7, 0.2, 0.5, kinematic ? 0.4 : 0};
  return {0.7, 0.4, 0.3};
}

}  // namespace

LiftingCost rectangle_cost(const RectangleView& view) {
  return std::make_unique<ceres::AutoDiffCostFunction<RectangleResidual, 5, 4, 3>>(new RectangleResidual{&view});
}

LiftingCost surface_cost(const ObjectKind& kind, const CourseKey& key) {
  std::vector<OwnFeature> measured = key.features;
  std::erase_if(measured, [](const OwnFeature& feature) { return feature.depth_deviation == 0; });
  const int count = static_cast<int>(measured.size());
  if (count == 0) return nullptr;
  return std::make_unique<ceres::AutoDiffCostFunction<SurfaceResidual, ceres::DYNAMIC, 4, 3>>(
      new SurfaceResidual{key.view, std::move(measured), kind.hollow}, count);
}

LiftingCost feature_cost(const RectangleView& view, const OwnFeature& feature) {
  return std::make_unique<ceres::AutoDiffCostFunction<FeatureResidual, 3, 4, 3>>(new FeatureResidual{&view, feature});
}

LiftingCost tether_cost(const Vec3& point, double deviation) {
  return std::make_unique<ceres::NormalPrior>(Eigen::Matrix3d::Identity() / deviation, point);
}

LiftingCost size_cost(const ObjectKind& kind, bool pinned) {
  // The spread parts into one of each side alone, and one of scale that all share.
  const Vec3 alone = (kind.spread * std::sqrt(1 - kSizeCorrelation)).cwiseMin(kMostShapeSpread);
  const Vec3 shared = (kind.spread.cwiseAbs2() - alone.cwiseAbs2()).cwiseSqrt();
  const Eigen::Matrix3d covariance = Eigen::Matrix3d(alone.cwiseAbs2().asDiagonal()) + shared * shared.transpose();
  Eigen::Matrix<double, 4, 3> weights = Eigen::Matrix<double, 4, 3>::Zero();
  weights.topRows<3>() = Eigen::Matrix3d(cholesky_factor(covariance)).inverse();
  const Vec3 trust = kind.spread.cwiseAbs2().cwiseInverse();
  if (pinned) weights.row(3) = trust / trust.sum() / kPinnedScaleDeviation;
  return std::make_unique<ceres::NormalPrior>(weights, Vec3(kind.size.array().log()));
}

LiftingCost motion_cost(const ObjectKind& kind, double seconds, bool kinematic) {
  constexpr double kShortestStepS = 1e-3;
  return std::make_unique<ceres::AutoDiffCostFunction<MotionResidual, 10, 4, 4, 4, 4>>(
      new MotionResidual{agility_of(kind, kinematic), std::max(seconds, kShortestStepS)});
}

}  // namespace lastseen
