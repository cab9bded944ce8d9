#include "perception/shapes/registration.h"

#include <algorithm>

#include "perception/shapes/upright_icp.h"

namespace lastseen::shaping {
namespace {

constexpr float kPoseErrorM = 0.015F;
constexpr float kAlikeNormals = 0.5F;

/// Calls `use(index, point, verdict)`, in the scans' frame, for each point that `scan` saw past or saw too.
template <class Use>
void compare(const std::vector<SurfacePoint>& points, const LocalPose& frame_from_points, const Scan& scan, float gate,
             const Use& use) {
  const LocalPose camera_from_points = scan.frame_from_camera.inverse() * frame_from_points;
  for (std::size_t i = 0; i < points.size(); ++i) {
    Verdict verdict = scan.judge(camera_from_points * points[i].point);
    verdict.on_object = verdict.on_object && std::abs(verdict.distance) < gate &&
                        verdict.normal.dot(camera_from_points.linear() * points[i].normal) > kAlikeNormals;
    if (!verdict.on_object && !verdict.free) continue;
    verdict.normal = scan.frame_from_camera.linear() * verdict.normal;
    use(i, frame_from_points * points[i].point, verdict);
  }
}

/// Cauchy's, so that what lies much further off than `gate` does not pull.
float cauchy_weight(float distance, float gate) { return 1 / (1 + 4 * distance * distance / (gate * gate)); }

/// A stay's or the known views, with a few of their points.
struct Side {
  Side(const Scans& all, std::size_t views, std::size_t count)
      : scans(thinned(all, views)), points(points_of(all, count)) {}
  Scans scans;
  std::vector<SurfacePoint> points;
};

/// Projective ICP both ways, with a gate that closes from `gate` to `last_gate`.
LocalPose aligned_by_icp(const Side& known, const Side& stay, LocalPose pose, float gate, float last_gate) {
  constexpr int kSteps = 8;
  const Box box = bounds_of(known.points);
  const float radius = box.sizes().norm() / 2;
  const float closing = std::pow(last_gate / gate, 1.0F / (kSteps - 1));
  for (int step = 0; step < kSteps; ++step, gate *= closing) {
    UprightIcpStep icp(box.center(), radius);
    const auto add = [&](const Point& point, const Point& direction, float distance) {
      icp.add(point, direction, distance, cauchy_weight(distance, gate));
    };
    for (const Scan& scan : known.scans)
      compare(stay.points, pose, scan, gate,
              [&](std::size_t, const Point& point, const Verdict& said) { add(point, said.normal, said.distance); });
    for (const Scan& scan : stay.scans)
      compare(known.points, pose.inverse(), scan, gate, [&](std::size_t, const Point& point, const Verdict& said) {
        add(pose * point, -(pose.linear() * said.normal), said.distance);
      });
    pose = icp.motion() * pose;
  }
  return pose;
}

struct Placing {
  LocalPose pose;
  float shared = 0;     ///< The part of one side's points that the other saw too; the greater of the two.
  float seen_past = 0;  ///< Likewise, that the other saw past.

  float score() const { return shared - 5 * seen_past; }
};

Placing judged(const Side& known, const Side& stay, const LocalPose& pose, float tolerance) {
  Placing placing{pose};
  const auto tally = [&](const Side& from, const LocalPose& to_from, const Side& to) {
    Eigen::ArrayXf shared = Eigen::ArrayXf::Zero(std::ssize(from.points));
    Eigen::ArrayXf past = shared;
    for (const Scan& scan : to.scans) {
      compare(from.points, to_from, scan, tolerance, [&](std::size_t i, const Point&, const Verdict& said) {
        if (said.on_object) shared[i] += 1;
        if (said.free && said.distance > 1.5F * tolerance) past[i] += 1;
      });
    }
    placing.shared = std::max(placing.shared, (shared > past).cast<float>().mean());
    placing.seen_past = std::max(placing.seen_past, (past > shared).cast<float>().mean());
  };
  tally(stay, pose, known);
  tally(known, pose.inverse(), stay);
  return placing;
}

/// Whether two poses put much of a stay's surface in different places. Those of a symmetric thing do not.
bool lie_apart(const Scans& stay, const LocalPose& a, const LocalPose& b, float distance) {
  constexpr float kMuch = 0.25F;
  const LocalPose b_from_a = b.inverse() * a;
  const std::vector<SurfacePoint> all = points_of(stay, 3000);
  const std::vector<SurfacePoint> some = thinned(all, 100);
  const auto strays = std::ranges::count_if(some, [&](const SurfacePoint& one) {
    const Point point = b_from_a * one.point;
    return std::ranges::none_of(
        all, [&](const SurfacePoint& other) { return (other.point - point).squaredNorm() < distance * distance; });
  });
  return static_cast<float>(strays) > kMuch * static_cast<float>(some.size());
}

}  // namespace

Scans settled(Scans scans) {
  constexpr int kSteps = 12;
  constexpr float kPointsPerReading = 20;  // Neighbouring points err alike.
  const auto count = std::ssize(scans);
  if (count < 2) return scans;
  std::vector<std::vector<SurfacePoint>> points;
  for (const Scan& scan : scans) points.push_back(thinned(scan.points, 300));
  Eigen::VectorXf shifts = Eigen::VectorXf::Zero(3 * count);
  for (int step = 0; step < kSteps; ++step) {
    Eigen::MatrixXf normal = Eigen::MatrixXf::Identity(3 * count, 3 * count) / (kPoseErrorM * kPoseErrorM);
    Eigen::VectorXf right = -shifts / (kPoseErrorM * kPoseErrorM);
    for (int pair = 0; pair < count * count; ++pair) {
      const auto a = pair / count;
      const auto b = pair % count;
      if (a == b) continue;
      const float tolerance = std::max(scans[a].tolerance_m(), scans[b].tolerance_m());
      const float gate = tolerance + 3 * kPoseErrorM * std::pow(0.7F, static_cast<float>(step));
      Eigen::Matrix3f block = Eigen::Matrix3f::Zero();
      Point pull = Point::Zero();
      compare(
          points[a], scans[a].frame_from_camera, scans[b], gate, [&](std::size_t, const Point&, const Verdict& said) {
            const float weight = 4 * cauchy_weight(said.distance, gate) / (tolerance * tolerance * kPointsPerReading);
            block += weight * said.normal * said.normal.transpose();
            pull += weight * said.distance * said.normal;
          });
      for (const auto& [one, other] : {std::pair(a, b), std::pair(b, a)}) {
        normal.block<3, 3>(3 * one, 3 * one) += block;
        normal.block<3, 3>(3 * one, 3 * other) -= block;
      }
      right.segment<3>(3 * a) -= pull;
      right.segment<3>(3 * b) += pull;
    }
    const Eigen::VectorXf change = solve_symmetric(normal.cast<double>(), right.cast<double>()).cast<float>();
    shifts += change;
    for (int i = 0; i < count; ++i) scans[i].frame_from_camera.translation() += change.segment<3>(3 * i);
  }
  return scans;
}

std::optional<LocalPose> known_from_stay(const Scans& known, const Scans& stay) {
  constexpr int kYaws = 24;
  constexpr std::size_t kFinalists = 6;
  constexpr float kLeastShared = 0.35F;
  constexpr float kMostSeenPast = 0.05F;
  constexpr float kClearLead = 0.05F;
  const Side rough_known(known, 4, 100);
  const Side rough_stay(stay, 4, 100);
  const Side fine_known(known, 8, 400);
  const Side fine_stay(stay, 8, 400);
  const Box box = bounds_of(fine_known.points);
  const float size = box.sizes().norm();
  const float tolerance = std::max(known.front().tolerance_m(), stay.front().tolerance_m());
  const float rise = base_height(known) - base_height(stay);
  std::vector<Placing> placings;
  for (int i = 0; i < kYaws; ++i) {
    LocalPose pose = upright_pose(kFullTurn * static_cast<float>(i) / kYaws);
    pose.translation() << (box.center() - bounds_of(fine_stay.points, pose).center()).head<2>(), rise;
    pose = aligned_by_icp(rough_known, rough_stay, pose, size / 4, 2 * tolerance);
    placings.push_back(judged(rough_known, rough_stay, pose, tolerance));
  }
  std::ranges::stable_sort(placings, std::greater(), &Placing::score);
  placings.resize(kFinalists);
  for (Placing& placing : placings) {
    const LocalPose pose = aligned_by_icp(fine_known, fine_stay, placing.pose, 3 * tolerance, tolerance);
    placing = judged(fine_known, fine_stay, pose, tolerance);
  }
  const Placing best = std::ranges::max(placings, {}, &Placing::score);
  const bool stands_alike = std::abs(best.pose.translation().z() - rise) < 2 * (kPoseErrorM + tolerance);
  if (best.shared < kLeastShared || best.seen_past > kMostSeenPast || !stands_alike) return std::nullopt;
  for (const Placing& rival : placings)
    if (rival.score() > best.score() - kClearLead && lie_apart(stay, best.pose, rival.pose, tolerance + size / 20))
      return std::nullopt;
  return best.pose;
}

}  // namespace lastseen::shaping
