#include "perception/motion/odometry/tracks.h"

#include <algorithm>

namespace lastseen::vo {

namespace {

constexpr double kLeastDepthM = 0.01;
constexpr double kLeastParallaxPx = 6;
constexpr int kPointIterations = 2;

struct PosedSighting {
  const Pose* camera_from_body;
  const Sighting* sighting;
};

/// Where the first and the last ray pass closest, on the last.
std::optional<Vec3> triangulate(const Rig& rig, const PosedSighting& first, const PosedSighting& last) {
  const Pose last_from_first = *last.camera_from_body * first.camera_from_body->inverse();
  const Vec3 earlier = (last_from_first.linear() * rig.ray(first.sighting->pixel)).normalized();
  const Vec3 later = rig.ray(last.sighting->pixel).normalized();
  const Vec3 normal = later.cross(earlier);
  if (normal.norm() * rig.camera.fx < kLeastParallaxPx) return std::nullopt;
  const double range = last_from_first.translation().cross(earlier).dot(normal) / normal.squaredNorm();
  if (range < kLeastDepthM) return std::nullopt;
  return last.camera_from_body->inverse() * (range * later);
}

std::optional<Vec3> first_guess(const Rig& rig, const std::vector<PosedSighting>& seen) {
  for (auto one = seen.rbegin(); one != seen.rend(); ++one)
    if (one->sighting->disparity > 0) return one->camera_from_body->inverse() * rig.point(*one->sighting);
  return seen.size() < 2 ? std::nullopt : triangulate(rig, seen.front(), seen.back());
}

}  // namespace

Vec2 Rig::project(const Vec3& in_camera) const {
  const double depth = std::max(in_camera.z(), kLeastDepthM);
  return {camera.fx * in_camera.x() / depth + camera.cx, camera.fy * in_camera.y() / depth + camera.cy};
}

Vec3 Rig::error(const Vec3& in_camera, const Sighting& sighting) const {
  const Vec2 offset = project(in_camera) - sighting.pixel;
  const double disparity = disparity_at(std::max(in_camera.z(), kLeastDepthM));
  return {offset.x(), offset.y(), sighting.disparity > 0 ? kDisparityWeight * (disparity - sighting.disparity) : 0};
}

Eigen::Matrix3d Rig::error_slope(const Vec3& in_camera, const Sighting& sighting) const {
  const double inverse = 1 / std::max(in_camera.z(), kLeastDepthM);
  const double x = camera.fx * inverse;
  const double y = camera.fy * inverse;
  const double weight = sighting.disparity > 0 ? kDisparityWeight : 0;
  return Eigen::Matrix3d{{x, 0, -x * in_camera.x() * inverse},
                         {0, y, -y * in_camera.y() * inverse},
                         {0, 0, -weight * x * baseline * inverse}};
}

const Sighting* Track::at(int frame) const {
  const auto found = std::ranges::lower_bound(sightings, frame, {}, &Sighting::frame);
  return found != sightings.end() && found->frame == frame ? &*found : nullptr;
}

FrameRange latest_views(const Views& views, int count) {
  if (std::ssize(views) <= count) return {views.empty() ? 0 : views.begin()->first};
  return {std::prev(views.end(), count)->first};
}

std::optional<PointFit> fit_point(const Rig& rig, const Track& track, const Views& views, FrameRange range) {
  std::vector<PosedSighting> seen;
  seen.reserve(track.sightings.size());
  for (const Sighting& sighting : track.sightings) {
    if (sighting.frame < range.first || sighting.frame > range.last) continue;
    if (const auto view = views.find(sighting.frame); view != views.end()) seen.push_back({&view->second, &sighting});
  }
  const std::optional<Vec3> guess = first_guess(rig, seen);
  if (!guess) return std::nullopt;

  PointFit fit{*guess};
  for (int iteration = 0; iteration < kPointIterations && seen.size() > 1; ++iteration) {
    Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
    Vec3 gradient = Vec3::Zero();
    for (const auto& [view, sighting] : seen) {
      const Vec3 in_camera = *view * fit.point;
      const Eigen::Matrix3d slope = rig.error_slope(in_camera, *sighting) * view->linear();
      normal += slope.transpose() * slope;
      gradient += slope.transpose() * rig.error(in_camera, *sighting);
    }
    const Vec3 next = fit.point - normal.inverse() * gradient;
    if (!next.allFinite() || (*seen.back().camera_from_body * next).z() < kLeastDepthM) break;
    fit.point = next;
  }
  for (const auto& [view, sighting] : seen)
    fit.error = std::max(fit.error, rig.error(*view * fit.point, *sighting).norm());
  return fit;
}

Pose pose_of(const PoseStep& step) {
  Pose pose(Eigen::AngleAxisd(step.head<3>().norm(), step.head<3>().normalized()));
  pose.translation() = step.tail<3>();
  return pose;
}

Eigen::Matrix<double, 3, 6> step_slope(const Vec3& in_camera) {
  const Vec3& p = in_camera;
  return Eigen::Matrix<double, 3, 6>{
      {0, p.z(), -p.y(), 1, 0, 0}, {-p.z(), 0, p.x(), 0, 1, 0}, {p.y(), -p.x(), 0, 0, 0, 1}};
}

Pose blend(const Pose& from, const Pose& to, double share) {
  Pose pose(Eigen::Quaterniond(from.linear()).slerp(share, Eigen::Quaterniond(to.linear())).normalized());
  pose.translation() = from.translation() + share * (to.translation() - from.translation());
  return pose;
}

}  // namespace lastseen::vo
