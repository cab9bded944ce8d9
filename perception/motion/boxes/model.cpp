#include "perception/motion/boxes/model.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr Pace kIndoorPace{.top_speed = 1, .least_speed = 0.08, .acceleration = 0.5, .drift = 3e-4, .volume = 100};
constexpr Pace kOutdoorPace{.top_speed = 8, .least_speed = 0.6, .acceleration = 3, .drift = 0.03, .volume = 3000};
/// Things move over the ground far more than up and down.
const Eigen::Matrix3d kMostlyLevel = Vec3(1, 1, 0.15).asDiagonal();

}  // namespace

void Kinematics::update(const Vec3& measured, const Eigen::Matrix3d& noise) {
  const Eigen::Matrix<double, 6, 3> gain = covariance.leftCols<3>() * (position_covariance() + noise).inverse();
  mean += gain * (measured - position());
  covariance -= gain * covariance.topRows<3>();
  covariance = (covariance + covariance.transpose()).eval() / 2;
}

Kinematics::Matrix Dynamics::transition(double seconds) const {
  Kinematics::Matrix matrix = Kinematics::Matrix::Identity();
  matrix.topRightCorner<3, 3>().diagonal().setConstant(rests ? 0 : seconds);
  matrix.bottomRightCorner<3, 3>().diagonal().setConstant(rests ? 0 : 1);
  return matrix;
}

Kinematics Dynamics::advance(const Kinematics& state, double seconds) const {
  const Kinematics::Matrix step = transition(seconds);
  Kinematics next{step * state.mean, step * state.covariance * step.transpose()};
  const Eigen::Matrix3d growth = noise * seconds * kMostlyLevel;
  next.covariance.bottomRightCorner<3, 3>() += growth;
  next.covariance.topLeftCorner<3, 3>() += growth * (rests ? 1 : seconds * seconds / 3);
  if (!rests) {
    next.covariance.topRightCorner<3, 3>() += growth * seconds / 2;
    next.covariance.bottomLeftCorner<3, 3>() += growth * seconds / 2;
  }
  return next;
}

BoxScene::BoxScene(const Clip& of_clip, const CameraPath& of_path)
    : clip(of_clip),
      path(of_path),
      pace(clip.outdoor ? kOutdoorPace : kIndoorPace),
      across_m(clip.outdoor ? 0.2 : 0.06) {}

Eigen::Matrix3d BoxScene::noise(int frame, const Vec3& position) const {
  const Eigen::Matrix3d identity = Eigen::Matrix3d::Identity();
  if (!path[frame]) return 4 * across_m * across_m * identity;
  const Vec3 sight = along * (position - path[frame]->translation());
  return across_m * across_m * identity +
         (directed ? Eigen::Matrix3d(sight * sight.transpose()) : sight.squaredNorm() / 3 * identity);
}

Kinematics BoxScene::first_state(const BoxIndex& box) const {
  Kinematics state;
  state.mean.head<3>() = at(box).box.position;
  state.covariance.topLeftCorner<3, 3>() = noise(box.frame, state.position());
  state.covariance.bottomRightCorner<3, 3>() = pace.top_speed * pace.top_speed * kMostlyLevel * kMostlyLevel;
  return state;
}

double BoxScene::log_odds(const BoxIndex& box, double log_density) const {
  const double score = std::clamp(at(box).score, 0.1, 0.9);
  return log_density + std::log(pace.volume * score / (1 - score));
}

double log_box_density(const Vec3& offset, const Eigen::Matrix3d& covariance) {
  static const double scale = std::log(std::tgamma((kBoxFreedom + 3) / 2) / std::tgamma(kBoxFreedom / 2)) -
                              1.5 * std::log(kBoxFreedom * std::numbers::pi);
  return scale - std::log(covariance.determinant()) / 2 -
         (kBoxFreedom + 3) / 2 * std::log1p(offset.dot(covariance.inverse() * offset) / kBoxFreedom);
}

double log_likeness(const FoundBox& a, const FoundBox& b) {
  constexpr double kSizeDeviation = 0.15;
  constexpr double kOtherLabel = -4;
  // Length and width may swap, when a detector is a quarter turn out.
  const auto logs = [](const Vec3& size) {
    return Vec3((Eigen::Array3d(size.head<2>().maxCoeff(), size.head<2>().minCoeff(), size.z()) + 0.02).log());
  };
  const double squares = ((logs(a.box.size) - logs(b.box.size)) / kSizeDeviation).squaredNorm();
  return -3.5 * std::log1p(squares / 6) + (a.label == b.label ? 0 : kOtherLabel);
}

FoundBox typical_box(const BoxScene& scene, const std::vector<BoxIndex>& boxes) {
  FoundBox typical{.score = 0};
  std::map<std::string_view, double> votes;
  const auto count = static_cast<double>(boxes.size());
  for (const BoxIndex& box : boxes) {
    votes[scene.at(box).label] += scene.at(box).score;
    typical.box.size += scene.at(box).box.size / count;
    typical.score += scene.at(box).score / count;
  }
  typical.label = std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
  return typical;
}

void learn_noise(BoxScene& scene, const std::vector<BoxTrack>& tracks) {
  constexpr std::size_t kEnough = 60;
  constexpr double kMedianOfNormal = 0.6745;
  std::vector<double> across;
  std::vector<Vec2> along;  // With the range.
  for (const BoxTrack& track : tracks) {
    for (std::size_t i = 2; i < track.boxes.size(); ++i) {
      const int frame = track.boxes[i - 1].frame;
      if (track.boxes[i].frame - track.boxes[i - 2].frame != 2 || !scene.path[frame]) continue;
      const auto position = [&](std::size_t back) { return scene.at(track.boxes[i - back]).box.position; };
      // Steady motion cancels out of a second difference.
      const Vec3 jitter = (position(0) - 2 * position(1) + position(2)) / std::sqrt(6) / kMedianOfNormal;
      const Vec3 sight = position(1) - scene.path[frame]->translation();
      if (sight.head<2>().norm() < 0.1) continue;
      across.push_back(std::abs(jitter.dot(sight.cross(Vec3::UnitZ()).normalized())));
      along.emplace_back(std::abs(jitter.dot(sight.normalized())), sight.norm());
    }
  }
  if (across.size() < kEnough) return;
  scene.across_m = std::max(quantile_of(across, 0.5), scene.across_m / 6);
  std::vector<double> shares;
  for (const Vec2& each : along)
    shares.push_back(std::sqrt(std::max(each.x() * each.x() - scene.across_m * scene.across_m, 0.0)) / each.y());
  scene.along = std::max(quantile_of(shares, 0.5), 0.002);
}

}  // namespace lastseen
