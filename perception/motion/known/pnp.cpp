#include "perception/motion/known/pnp.h"

#include <opencv2/calib3d.hpp>

namespace lastseen {
namespace {

/// OpenCV's terms for a perspective-n-point problem.
struct PnpProblem {
  std::vector<cv::Point3d> points;
  std::vector<cv::Point2d> pixels;
  cv::Matx33d intrinsics;

  PnpProblem(const std::vector<Match2d3d>& matches, const Camera& camera)
      : intrinsics(camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1) {
    for (const Match2d3d& one : matches) {
      points.emplace_back(one.point.x(), one.point.y(), one.point.z());
      pixels.emplace_back(one.pixel.x(), one.pixel.y());
    }
  }
};

Pose pose_of_rodrigues(const cv::Vec3d& turn, const cv::Vec3d& shift) {
  const Vec3 axis(turn.val);
  return Eigen::Translation3d(Vec3(shift.val)) * Eigen::AngleAxisd(axis.norm(), axis.normalized());
}

PnpSolution agreeing_with(const Pose& camera_from_object, const std::vector<Match2d3d>& matches, const Camera& camera) {
  constexpr float kMinViewCosine = 0.4F;  // No keypoint looks the same from further round.
  const float reach_px = std::max(3.0F, static_cast<float>(camera.width) / 320);
  const LocalPose pose = camera_from_object.cast<float>();
  PnpSolution solution{camera_from_object, {}, 0};
  for (const Match2d3d& one : matches) {
    const Point point = pose * one.point;
    const float error = (camera.project(point) - one.pixel).norm() / reach_px;
    if (!(error < 1) || point.z() <= 0) continue;
    if (-point.normalized().dot(pose.linear() * one.towards_eye) < kMinViewCosine) continue;
    solution.inliers.push_back(one);
    solution.support += 1 - error * error;
  }
  return solution;
}

PnpSolution polished(PnpSolution solution, const std::vector<Match2d3d>& matches, const Camera& camera) {
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds && solution.inliers.size() > 4; ++round) {
    const PnpProblem problem(solution.inliers, camera);
    const Eigen::AngleAxisd rotation(solution.camera_from_object.linear());
    const Vec3 axis = rotation.angle() * rotation.axis();
    const Vec3 position = solution.camera_from_object.translation();
    cv::Vec3d turn(axis.data());
    cv::Vec3d shift(position.data());
    cv::solvePnP(problem.points, problem.pixels, problem.intrinsics, {}, turn, shift, true);
    PnpSolution next = agreeing_with(pose_of_rodrigues(turn, shift), matches, camera);
    if (next.support <= solution.support) break;
    solution = std::move(next);
  }
  return solution;
}

}  // namespace

PnpSolution pnp_ransac(const std::vector<Match2d3d>& matches, const Camera& camera) {
  constexpr int kDraws = 600;
  constexpr int kFirstPool = 8;
  constexpr double kWorthPolishing = 0.8;  // A flat face has two poses that fit almost alike.
  const int count = static_cast<int>(matches.size());
  Random random("consensus");
  PnpSolution best;
  for (int draw = 0; draw < kDraws && count >= kFirstPool; ++draw) {
    const int pool = kFirstPool + (count - kFirstPool) * draw / kDraws;
    const std::array picks{random.below(pool), random.below(pool), random.below(pool)};
    if (picks[0] == picks[1] || picks[1] == picks[2] || picks[0] == picks[2]) continue;
    const PnpProblem problem({matches[picks[0]], matches[picks[1]], matches[picks[2]]}, camera);
    std::vector<cv::Mat> turns;
    std::vector<cv::Mat> shifts;
    cv::solveP3P(problem.points, problem.pixels, problem.intrinsics, {}, turns, shifts, cv::SOLVEPNP_AP3P);
    for (std::size_t i = 0; i < turns.size(); ++i) {
      PnpSolution tried = agreeing_with(pose_of_rodrigues(turns[i], shifts[i]), matches, camera);
      if (tried.support < kWorthPolishing * best.support) continue;
      tried = polished(std::move(tried), matches, camera);
      if (tried.support > best.support) best = std::move(tried);
    }
  }
  return best;
}

}  // namespace lastseen
