#include "perception/motion/lifting/adjustment.h"

#include <ceres/cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <map>

#include "perception/motion/lifting/own_features.h"
#include "perception/motion/lifting/residuals.h"

namespace lastseen {

namespace {

constexpr std::size_t kCourseWindowKeys = 80;
constexpr std::size_t kCourseOverlapKeys = 10;
/// Followed features drift, so each becomes a new point after this many keys. That also keeps the system banded.
constexpr std::size_t kPointLifeKeys = 10;
constexpr double kTetherShare = 0.3;
constexpr int kCourseIterations = 25;

double solve_object(ceres::Problem& problem, bool sparse) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
  // Eigen's factorisation starts no threads, and so gives the same result on every run.
  if (ceres::IsSparseLinearAlgebraLibraryTypeAvailable(ceres::EIGEN_SPARSE))
    options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
  if (sparse && options.sparse_linear_algebra_library_type != ceres::NO_SPARSE)
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.max_num_iterations = kCourseIterations;
  options.function_tolerance = 1e-3;
  options.parameter_tolerance = 0;  // It is relative, and the map's origin may be far away.
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  return summary.final_cost;
}

void add_box_terms(ceres::Problem& problem, const ObjectKind& kind, const CourseKey& key, double* pose,
                   double* log_size, bool surfaces) {
  problem.AddResidualBlock(rectangle_cost(*key.view).release(), nullptr, pose, log_size);
  if (!surfaces) return;
  if (LiftingCost cost = surface_cost(kind, key)) problem.AddResidualBlock(cost.release(), nullptr, pose, log_size);
}

/// A point in the object's frame, and the keys that show it.
struct ObjectPoint {
  Vec3 place = Vec3::Zero();
  std::vector<std::pair<CourseKey*, OwnFeature>> sightings;
};

std::vector<ObjectPoint> object_points(std::span<CourseKey> keys, const Vec3& size) {
  std::vector<ObjectPoint> points;
  std::map<std::int64_t, std::size_t> latest;
  for (CourseKey& key : keys)
    for (const OwnFeature& feature : key.features) {
      const Vec2 pixel = feature.keypoint.pixel.cast<double>();
      const auto [entry, is_new] = latest.try_emplace(feature.keypoint.id, points.size());
      if (is_new || &key >= points[entry->second].sightings.front().first + kPointLifeKeys) {
        entry->second = points.size();
        points.emplace_back();
      }
      const double depth = feature.depth_deviation > 0
                               ? feature.keypoint.depth
                               : entry_depth(key, size, pixel).value_or(key.view->depth_of(key.position()));
      ObjectPoint& point = points[entry->second];
      point.sightings.emplace_back(&key, feature);
      point.place +=
          (key.in_box(key.view->eye() + depth * key.view->ray(pixel)) - point.place) / point.sightings.size();
    }
  std::erase_if(points, [](const ObjectPoint& point) { return point.sightings.size() < 3; });
  return points;
}

double adjust_window(ObjectCourse& course, std::span<CourseKey> keys, const AdjustmentTerms& terms, bool hold_first) {
  if (std::ranges::all_of(keys, &CourseKey::resting)) return 0;
  ceres::Problem problem;
  double* log_size = course.log_size.data();
  // Without depth, a moving thing could be of any scale, and smoothness alone would shrink it.
  problem.AddResidualBlock(size_cost(course.kind, !terms.surfaces).release(), nullptr, log_size);
  if (terms.hold_size) problem.SetParameterBlockConstant(log_size);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    CourseKey& key = keys[i];
    add_box_terms(problem, course.kind, key, key.pose.data(), log_size, terms.surfaces);
    problem.AddParameterBlock(key.motion.data(), 4);
    if (i > 0) {
      CourseKey& last = keys[i - 1];
      problem.AddResidualBlock(
          motion_cost(course.kind, key.view->seconds - last.view->seconds, terms.kinematics).release(), nullptr,
          last.pose.data(), last.motion.data(), key.pose.data(), key.motion.data());
    }
    if (key.resting || (i == 0 && hold_first)) {
      problem.SetParameterBlockConstant(key.pose.data());
      problem.SetParameterBlockConstant(key.motion.data());
    }
  }
  std::vector<ObjectPoint> points;
  if (terms.features) points = object_points(keys, course.size());
  for (ObjectPoint& point : points) {
    problem.AddResidualBlock(tether_cost(point.place, kTetherShare * course.size().norm()).release(), nullptr,
                             point.place.data());
    for (const auto& [key, feature] : point.sightings)
      problem.AddResidualBlock(feature_cost(*key->view, feature).release(), new ceres::CauchyLoss(1), key->pose.data(),
                               point.place.data());
  }
  return solve_object(problem, true);
}

/// The window in which the object looks largest.
std::span<CourseKey> clearest_window(std::span<CourseKey> keys) {
  std::size_t best = 0;
  double most = 0;
  double sum = 0;
  const auto clarity = [&](std::size_t i) { return keys[i].view->spans(1) ? keys[i].view->extent().y() : 0; };
  for (std::size_t i = kCourseWindowKeys; i < keys.size(); ++i) {
    sum += clarity(i) - clarity(i - kCourseWindowKeys);
    if (sum > most) {
      most = sum;
      best = i - kCourseWindowKeys + 1;
    }
  }
  return keys.subspan(best, kCourseWindowKeys);
}

double squared_residuals(const ceres::CostFunction& cost, std::initializer_list<const double*> parameters) {
  Eigen::VectorXd residuals(cost.num_residuals());
  cost.Evaluate(parameters.begin(), residuals.data(), nullptr);
  return residuals.squaredNorm();
}

}  // namespace

double adjust_course(ObjectCourse& course, const AdjustmentTerms& terms) {
  const std::span<CourseKey> keys = course.keys;
  AdjustmentTerms sliding = terms;
  if (keys.size() > kCourseWindowKeys && !terms.hold_size) {
    adjust_window(course, clearest_window(keys), terms, false);
    sliding.hold_size = true;
  }
  double cost = 0;
  for (std::size_t begin = 0;; begin += kCourseWindowKeys - kCourseOverlapKeys) {
    const std::size_t count = std::min(kCourseWindowKeys, keys.size() - begin);
    cost += adjust_window(course, keys.subspan(begin, count), sliding, begin > 0);
    if (begin + count == keys.size()) return cost;
  }
}

RestingBox adjust_resting(const ObjectKind& kind, std::span<const CourseKey> keys, RestingBox start,
                          const AdjustmentTerms& terms) {
  ceres::Problem problem;
  problem.AddResidualBlock(size_cost(kind, false).release(), nullptr, start.log_size.data());
  if (terms.hold_size) problem.SetParameterBlockConstant(start.log_size.data());
  for (const CourseKey& key : keys)
    add_box_terms(problem, kind, key, start.pose.data(), start.log_size.data(), terms.surfaces);
  start.cost = solve_object(problem, false);
  return start;
}

double key_misfit(const ObjectKind& kind, const CourseKey& key, const Eigen::Vector4d& pose, const Vec3& log_size,
                  bool surfaces) {
  const LiftingCost surface = surfaces ? surface_cost(kind, key) : nullptr;
  return squared_residuals(*rectangle_cost(*key.view), {pose.data(), log_size.data()}) +
         (surface ? squared_residuals(*surface, {pose.data(), log_size.data()}) : 0);
}

double size_misfit(const ObjectKind& kind, const Vec3& log_size) {
  return squared_residuals(*size_cost(kind, false), {log_size.data()});
}

}  // namespace lastseen
