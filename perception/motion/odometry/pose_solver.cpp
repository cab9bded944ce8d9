#include "perception/motion/odometry/pose_solver.h"

#include <opencv2/calib3d.hpp>
#include <span>

#include "core/normal_equations.h"
#include "core/random.h"

namespace lastseen::vo {

namespace {

constexpr int kLeastDraws = 25;
constexpr int kMostDraws = 300;
constexpr double kMissChance = 0.001;
constexpr int kPoseIterations = 6;
/// Errors beyond this share of a match's tolerance count less and less.
constexpr double kSoftShare = 0.4;
/// No keypoint looks the same from further round.
constexpr double kMinViewCosine = 0.4;
/// Of ranked matches, the first draws are among this many.
constexpr int kFirstPool = 9;
/// A flat face has two poses that fit almost alike, so one with this share of the best support is refined too.
constexpr double kWorthRefining = 0.8;

/// The error as a share of the tolerance, squared.
double misfit(const Rig& rig, const PointMatch& match, const Pose& pose) {
  const Vec3 in_camera = pose * match.point;
  if (match.towards_eye && -in_camera.normalized().dot(pose.linear() * *match.towards_eye) < kMinViewCosine) return 1;
  return rig.error(in_camera, match.sighting).squaredNorm() / (match.tolerance_px * match.tolerance_px);
}

/// Each match counts from 1 when exact to 0 at its tolerance, as in MSAC.
double support(const Rig& rig, const std::vector<PointMatch>& matches, const Pose& pose) {
  double sum = 0;
  for (const PointMatch& match : matches) sum += std::max(0.0, 1 - misfit(rig, match, pose));
  return sum;
}

std::vector<Pose> poses_from_three(const Rig& rig, std::span<const PointMatch> matches, Random& random) {
  std::vector<cv::Point3d> points;
  std::vector<cv::Point2d> rays;
  const int count = static_cast<int>(matches.size());
  for (int third = 0; third < 3; ++third) {
    const PointMatch& match = matches[3 * random.below(count / 3) + third];
    const Vec3 ray = rig.ray(match.sighting.pixel);
    points.emplace_back(match.point.x(), match.point.y(), match.point.z());
    rays.emplace_back(ray.x(), ray.y());
  }
  std::vector<cv::Mat> turns;
  std::vector<cv::Mat> shifts;
  cv::solveP3P(points, rays, cv::Matx33d::eye(), cv::noArray(), turns, shifts, cv::SOLVEPNP_AP3P);
  std::vector<Pose> poses;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    PoseStep step;
    step << Vec3(turns[i].ptr<double>()), Vec3(shifts[i].ptr<double>());
    if (step.allFinite()) poses.push_back(pose_of(step));
  }
  return poses;
}

/// Shifts the prior so that one point lands on its sighting.
std::vector<Pose> poses_from_one(const Rig& rig, const PointMatch& match, Pose pose) {
  const Vec3 expected = pose * match.point;
  const Sighting& seen = match.sighting;
  pose.translation() += (seen.disparity > 0 ? rig.point(seen) : Vec3(rig.ray(seen.pixel) * expected.z())) - expected;
  return {pose};
}

Pose refine_pose(const Rig& rig, const std::vector<PointMatch>& matches, const PosePrior& prior, Pose pose) {
  for (int iteration = 0; iteration < kPoseIterations; ++iteration) {
    NormalEquations<double, 6> equations;
    equations.damp(1e-6);
    const Eigen::AngleAxisd turned(pose.linear() * prior.camera_from_body.linear().transpose());
    for (int axis = 0; axis < 3; ++axis)
      equations.add(PoseStep::Unit(axis), turned.angle() * turned.axis()[axis], prior.stiffness * prior.stiffness);
    for (const PointMatch& match : matches) {
      const double off = misfit(rig, match, pose);
      if (off >= 1) continue;
      const Vec3 in_camera = pose * match.point;
      const Eigen::Matrix<double, 3, 6> slope = rig.error_slope(in_camera, match.sighting) * step_slope(in_camera);
      const double weight = 1 / (1 + off / (kSoftShare * kSoftShare));
      const Vec3 error = rig.error(in_camera, match.sighting);
      for (int row = 0; row < 3; ++row) equations.add(slope.row(row), error[row], weight);
    }
    pose = pose_of(equations.step()) * pose;
  }
  // Each pose is built on the one before, so rounding would pile up.
  pose.linear() = Eigen::Quaterniond(pose.linear()).normalized().toRotationMatrix();
  return pose;
}

}  // namespace

SolvedPose solve_pose(const Rig& rig, const std::vector<PointMatch>& matches, const PosePrior& prior) {
  SolvedPose best{prior.camera_from_body};
  const int count = static_cast<int>(matches.size());
  const int sample = prior.stiffness > 0 ? 1 : 3;
  if (count < sample) return best;

  Random random(matches.size());
  double most = support(rig, matches, best.camera_from_body);
  const int draws = prior.ranked ? 2 * kMostDraws : kMostDraws;
  for (int draw = 0; draw < draws; ++draw) {
    if (draw >= kLeastDraws && std::pow(1 - std::pow(most / count, sample), draw) < kMissChance) break;
    const int pool = prior.ranked ? std::min(count, kFirstPool + count * draw / draws) : count;
    for (Pose pose : sample == 1 ? poses_from_one(rig, matches[random.below(pool)], prior.camera_from_body)
                                 : poses_from_three(rig, std::span(matches).first(pool), random)) {
      double found = support(rig, matches, pose);
      if (prior.ranked && found > std::max(kWorthRefining * most, sample + 1.0)) {
        pose = refine_pose(rig, matches, prior, pose);
        found = support(rig, matches, pose);
      }
      if (found <= most) continue;
      most = found;
      best.camera_from_body = pose;
    }
  }
  best.camera_from_body = refine_pose(rig, matches, prior, best.camera_from_body);
  for (int i = 0; i < count; ++i)
    if (misfit(rig, matches[i], best.camera_from_body) < 1) best.inliers.push_back(i);
  return best;
}

}  // namespace lastseen::vo
