#include "perception/motion/odometry/bundle_adjuster.h"

#include <ceres/loss_function.h>
#include <ceres/normal_prior.h>
#include <ceres/problem.h>
#include <ceres/sized_cost_function.h>
#include <ceres/solver.h>

#include <memory>

namespace lastseen::vo {

namespace {

constexpr std::size_t kMostLandmarks = 250;
constexpr int kBundleIterations = 2;
constexpr double kHuberPx = 0.7;
/// A view with fewer sightings would be free to slide.
constexpr int kLeastSightingsInView = 6;

/// Of a step away from a view, and a point. The steps are so small that their slope is taken as that at zero.
class ReprojectionCost final : public ceres::SizedCostFunction<3, 6, 3> {
 public:
  ReprojectionCost(const Rig& rig, const Pose& view, const Sighting& sighting)
      : rig_(rig), view_(view), sighting_(sighting) {}

  bool Evaluate(const double* const* parameters, double* residuals, double** jacobians) const override {
    const Pose step = pose_of(PoseStep(parameters[0]));
    const Vec3 in_camera = step * (view_ * Vec3(parameters[1]));
    Vec3::Map(residuals) = rig_.error(in_camera, sighting_);
    if (jacobians == nullptr) return true;
    const Eigen::Matrix3d slope = rig_.error_slope(in_camera, sighting_);
    if (jacobians[0] != nullptr)
      Eigen::Matrix<double, 3, 6, Eigen::RowMajor>::Map(jacobians[0]) =
          slope * step_slope(in_camera - step.translation());
    if (jacobians[1] != nullptr)
      Eigen::Matrix<double, 3, 3, Eigen::RowMajor>::Map(jacobians[1]) = slope * step.linear() * view_.linear();
    return true;
  }

 private:
  const Rig& rig_;
  const Pose& view_;
  const Sighting& sighting_;
};

/// Of those in views that stay, only the first and the last: the ones between add time and little else.
std::vector<const Sighting*> sightings_to_adjust(const Track& track, const BundleWindow& window, const Views& views) {
  std::vector<const Sighting*> chosen;
  for (const Sighting& sighting : track.sightings) {
    if (sighting.frame < window.frames.first || !views.contains(sighting.frame)) continue;
    if (sighting.frame < window.first_free && chosen.size() == 2) chosen.pop_back();
    chosen.push_back(&sighting);
  }
  return chosen;
}

void solve_bundle(ceres::Problem& problem, std::vector<Vec3>& points, std::vector<PoseStep>& steps) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_SCHUR;
  options.max_num_iterations = kBundleIterations;
  options.logging_type = ceres::SILENT;
  options.linear_solver_ordering = std::make_shared<ceres::ParameterBlockOrdering>();
  for (Vec3& point : points) options.linear_solver_ordering->AddElementToGroup(point.data(), 0);
  for (PoseStep& step : steps) options.linear_solver_ordering->AddElementToGroup(step.data(), 1);
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

}  // namespace

void adjust_bundle(const Rig& rig, const std::vector<Landmark>& landmarks, const BundleWindow& window, Views& views) {
  ceres::HuberLoss loss(kHuberPx);
  ceres::Problem::Options ownership;
  ownership.loss_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);

  // Ceres orders blocks by address, so each kind lies in one array to make the result repeatable.
  const auto first = views.lower_bound(window.frames.first);
  std::vector<PoseStep> steps(std::distance(first, views.end()), PoseStep::Zero());
  std::vector<int> counts(steps.size());
  std::vector<Vec3> points;
  const std::size_t taken = std::min(landmarks.size(), kMostLandmarks);
  points.reserve(taken);
  for (PoseStep& step : steps) problem.AddParameterBlock(step.data(), 6);
  for (std::size_t i = 0; i < taken; ++i) {
    const Landmark& landmark = landmarks[i * landmarks.size() / taken];
    const std::vector<const Sighting*> sightings = sightings_to_adjust(*landmark.track, window, views);
    if (sightings.size() < 2) continue;
    points.push_back(landmark.point);
    for (const Sighting* sighting : sightings) {
      const auto view = views.find(sighting->frame);
      const auto slot = std::distance(first, view);
      ++counts[slot];
      problem.AddResidualBlock(new ReprojectionCost(rig, view->second, *sighting), &loss, steps[slot].data(),
                               points.back().data());
    }
  }

  bool held = false;
  bool free = false;
  auto view = first;
  for (std::size_t slot = 0; slot < steps.size(); ++slot, ++view) {
    const bool seen = counts[slot] >= kLeastSightingsInView;
    if (!seen || !held || view->first < window.first_free) {
      problem.SetParameterBlockConstant(steps[slot].data());
      held = held || seen;
      continue;
    }
    free = true;
    if (window.stiffness > 0)
      problem.AddResidualBlock(
          new ceres::NormalPrior(window.stiffness * ceres::Matrix::Identity(3, 6), ceres::Vector::Zero(6)), nullptr,
          steps[slot].data());
  }
  if (!free) return;
  solve_bundle(problem, points, steps);
  view = first;
  for (const PoseStep& step : steps) {
    view->second = pose_of(step) * view->second;
    ++view;
  }
}

}  // namespace lastseen::vo
