#include "perception/motion/known/survey.h"

#include <algorithm>

namespace lastseen::known {

namespace {

constexpr double kUnknownMetresPerS = 0.5;
constexpr double kUnknownRadiansPerS = 1;
/// Keeps a tracker's wobble from counting as motion.
constexpr double kWobbleM = 0.001;
constexpr double kWobbleRad = 0.01;
constexpr double kWobbleOfFit = 4;  ///< Times its own covariance, so a round thing is given more room.

const PoseMeasurement* glimpse_at(const std::vector<PoseMeasurement>& measurements, int frame) {
  const auto found = std::ranges::lower_bound(measurements, frame, {}, &PoseMeasurement::frame);
  return found != measurements.end() && found->frame == frame ? &*found : nullptr;
}

std::optional<UncertainPose> odometry_between(const Survey& survey, int then, int now) {
  Pose motion = Pose::Identity();
  OdometryNoise noise;
  for (int frame = then + 1; frame <= now; ++frame) {
    const std::optional<OdometryStep>& step = survey.nodes[frame].step;
    if (!step) return std::nullopt;
    motion = motion * step->previous_from_camera;
    if (step->noise.share > noise.share) noise = step->noise;
  }
  return noise.of(motion, now - then);
}

/// How badly the camera's motion explains the change between two measurements.
double unexplained(const PoseMeasurement& then, const PoseMeasurement& now, const UncertainPose& then_from_now) {
  UncertainPose carried = then_from_now * now.camera_from_body;
  carried.covariance += covariance_of(kWobbleM, kWobbleRad);
  carried.covariance += kWobbleOfFit * now.camera_from_body.covariance;
  return squared_distance(then.camera_from_body, carried);
}

bool moved_between(const Survey& survey, int object, const PoseMeasurement& then, const PoseMeasurement& now) {
  // It takes less to believe that an object goes on moving than that it starts.
  const double gate = now.landmark == PoseMeasurement::kMoving ? kGate / 3 : kGate;
  const std::optional<UncertainPose> odometry = odometry_between(survey, then.frame, now.frame);
  // Odometry that has just begun will soon tell which object moves.
  if (!odometry && survey.nodes[now.frame].step) return false;
  const UncertainPose motion = odometry.value_or(survey.motion_into(now.frame));
  const double own = unexplained(then, now, motion);
  bool accused = odometry && own > gate;
  for (int other = 0; other < std::ssize(survey.measurements); ++other) {
    const PoseMeasurement* before = glimpse_at(survey.measurements[other], then.frame);
    const PoseMeasurement* after = glimpse_at(survey.measurements[other], now.frame);
    if (other == object || before == nullptr || after == nullptr || after->landmark == PoseMeasurement::kMoving)
      continue;
    const double others = unexplained(*before, *after, motion);
    const bool agrees = unexplained(then, now, before->camera_from_body * inverse(after->camera_from_body)) < gate;
    // If the odometry fits neither and they fit each other, it is the odometry that slipped.
    if (agrees && others > gate / 2) return false;
    accused = accused || (!agrees && own > others);
  }
  return accused;
}

}  // namespace

UncertainPose OdometryNoise::of(const Pose& motion, int frames) const {
  constexpr double kRadiansPerM = 0.5;
  const Twist twist = twist_between(Pose::Identity(), motion);
  const double travel = twist.head<3>().norm();
  const double walk = std::sqrt(frames);
  return {motion, covariance_of(walk * metres + share * travel,
                                walk * radians + share * (twist.tail<3>().norm() + kRadiansPerM * travel))};
}

UncertainPose Survey::motion_into(int frame) const {
  if (const std::optional<OdometryStep>& step = nodes[frame].step) return step->noise.of(step->previous_from_camera);
  const double seconds = std::clamp(nodes[frame].seconds - nodes[frame - 1].seconds, 0.05, 1.0);
  return {Pose::Identity(), covariance_of(kUnknownMetresPerS * seconds, kUnknownRadiansPerS * seconds)};
}

std::optional<int> moved_since(const Survey& survey, int object) {
  const std::vector<PoseMeasurement>& measurements = survey.measurements[object];
  const PoseMeasurement& now = measurements.back();
  const double since = survey.nodes[now.frame].seconds - kStillS;
  for (auto then = measurements.rbegin() + 1; then != measurements.rend(); ++then) {
    if (survey.nodes[then->frame].seconds < since && then != measurements.rbegin() + 1) break;
    if (then->compatible && moved_between(survey, object, *then, now)) return then->frame;
  }
  return std::nullopt;
}

}  // namespace lastseen::known
