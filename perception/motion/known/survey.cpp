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

const Glimpse* glimpse_at(const std::vector<Glimpse>& glimpses, int frame) {
  const auto found = std::ranges::lower_bound(glimpses, frame, {}, &Glimpse::frame);
  return found != glimpses.end() && found->frame == frame ? &*found : nullptr;
}

std::optional<UncertainPose> odometry_between(const Survey& survey, int then, int now) {
  Pose motion = Pose::Identity();
  OdometryNoise noise;
  for (int frame = then + 1; frame <= now; ++frame) {
    const std::optional<OdometryStep>& step = survey.stations[frame].step;
    if (!step) return std::nullopt;
    motion = motion * step->previous_from_camera;
    if (step->noise.share > noise.share) noise = step->noise;
  }
  return noise.of(motion, now - then);
}

/// How badly the camera's motion explains the change between two glimpses.
double unexplained(const Glimpse& then, const Glimpse& now, const UncertainPose& then_from_now) {
  UncertainPose carried = then_from_now * now.camera_from_body;
  carried.covariance += covariance_of(kWobbleM, kWobbleRad);
  carried.covariance += kWobbleOfFit * now.camera_from_body.covariance;
  return squared_distance(then.camera_from_body, carried);
}

bool moved_between(const Survey& survey, int object, const Glimpse& then, const Glimpse& now) {
  // It takes less to believe that an object goes on moving than that it starts.
  const double gate = now.landmark == Glimpse::kMoving ? kGate / 3 : kGate;
  const std::optional<UncertainPose> odometry = odometry_between(survey, then.frame, now.frame);
  // Odometry that has just begun will soon tell which object moves.
  if (!odometry && survey.stations[now.frame].step) return false;
  const UncertainPose motion = odometry.value_or(survey.motion_into(now.frame));
  const double own = unexplained(then, now, motion);
  bool accused = odometry && own > gate;
  for (int other = 0; other < std::ssize(survey.glimpses); ++other) {
    const Glimpse* before = glimpse_at(survey.glimpses[other], then.frame);
    const Glimpse* after = glimpse_at(survey.glimpses[other], now.frame);
    if (other == object || before == nullptr || after == nullptr || after->landmark == Glimpse::kMoving) continue;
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
  if (const std::optional<OdometryStep>& step = stations[frame].step) return step->noise.of(step->previous_from_camera);
  const double seconds = std::clamp(stations[frame].seconds - stations[frame - 1].seconds, 0.05, 1.0);
  return {Pose::Identity(), covariance_of(kUnknownMetresPerS * seconds, kUnknownRadiansPerS * seconds)};
}

std::optional<int> moved_since(const Survey& survey, int object) {
  const std::vector<Glimpse>& glimpses = survey.glimpses[object];
  const Glimpse& now = glimpses.back();
  const double since = survey.stations[now.frame].seconds - kStillS;
  for (auto then = glimpses.rbegin() + 1; then != glimpses.rend(); ++then) {
    if (survey.stations[then->frame].seconds < since && then != glimpses.rbegin() + 1) break;
    if (then->compatible && moved_between(survey, object, *then, now)) return then->frame;
  }
  return std::nullopt;
}

}  // namespace lastseen::known
