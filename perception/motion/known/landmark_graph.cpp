#include "perception/motion/known/landmark_graph.h"

#include <ceres/loss_function.h>
#include <ceres/numeric_diff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include "core/linear_algebra.h"

namespace lastseen::known {

namespace {

constexpr int kMostGraphIterations = 20;
/// In deviations.
constexpr double kRobustFrom = 3;

/// The unknown is a twist from a first estimate, which needs no manifold and so suits every version of Ceres.
struct GraphNode {
  Pose start = Pose::Identity();
  Twist twist = Twist::Zero();

  Pose pose() const { return nudged(start, twist); }
};

struct RelativePoseError {
  const GraphNode* a;
  const GraphNode* b;
  Pose a_from_b;
  TwistMatrix whitening;

  bool operator()(const double* twist_a, const double* twist_b, double* residual) const {
    const Pose estimate = nudged(a->start, Twist::Map(twist_a)).inverse() * nudged(b->start, Twist::Map(twist_b));
    Twist::Map(residual) = whitening * twist_between(a_from_b, estimate);
    return true;
  }
};

void join_nodes(ceres::Problem& problem, GraphNode& a, GraphNode& b, const UncertainPose& a_from_b) {
  using Cost = ceres::NumericDiffCostFunction<RelativePoseError, ceres::FORWARD, 6, 6, 6>;
  const TwistMatrix whitening = cholesky_factor(inverse_of_symmetric(a_from_b.covariance)).transpose();
  problem.AddResidualBlock(new Cost(new RelativePoseError{&a, &b, a_from_b.pose, whitening}),
                           new ceres::HuberLoss(kRobustFrom), a.twist.data(), b.twist.data());
}

std::vector<GraphNode> first_cameras(const Survey& survey, const CameraPath& fixed) {
  std::vector<GraphNode> cameras;
  Pose correction = Pose::Identity();
  for (std::size_t frame = 0; frame < fixed.size(); ++frame) {
    const Pose& filtered = survey.nodes[frame].map_from_camera;
    if (const std::optional<Pose>& pose = fixed[frame]) correction = rigid(*pose) * filtered.inverse();
    cameras.push_back({correction * filtered});
  }
  return cameras;
}

void solve_sparse(ceres::Problem& problem) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
  options.max_num_iterations = kMostGraphIterations;
  // The graph is nearly linear, and damping would slow the bending of a long path.
  options.initial_trust_region_radius = 1e10;
  options.logging_type = ceres::SILENT;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

}  // namespace

MapEstimate solve_graph(const Survey& survey, const CameraPath& fixed) {
  std::vector<GraphNode> cameras = first_cameras(survey, fixed);
  std::vector<std::optional<GraphNode>> landmarks(survey.landmarks);
  ceres::Problem problem;
  for (int frame = 0; frame < std::ssize(cameras); ++frame) {
    problem.AddParameterBlock(cameras[frame].twist.data(), 6);
    if (fixed[frame]) problem.SetParameterBlockConstant(cameras[frame].twist.data());
    if (frame > 0) join_nodes(problem, cameras[frame - 1], cameras[frame], survey.motion_into(frame));
  }
  for (const std::vector<PoseMeasurement>& measurements : survey.measurements) {
    for (const PoseMeasurement& measurement : measurements) {
      if (measurement.landmark == PoseMeasurement::kMoving || !measurement.compatible) continue;
      GraphNode& camera = cameras[measurement.frame];
      std::optional<GraphNode>& landmark = landmarks[measurement.landmark];
      if (!landmark) landmark = GraphNode{camera.start * measurement.camera_from_body.pose};
      join_nodes(problem, camera, *landmark, measurement.camera_from_body);
    }
  }
  solve_sparse(problem);

  MapEstimate estimate{fixed, {}};
  for (std::size_t frame = 0; frame < cameras.size(); ++frame)
    if (!fixed[frame] && survey.nodes[frame].placed) estimate.path[frame] = cameras[frame].pose();
  for (const std::optional<GraphNode>& landmark : landmarks)
    estimate.landmarks.push_back(landmark ? std::optional(landmark->pose()) : std::nullopt);
  return estimate;
}

}  // namespace lastseen::known
