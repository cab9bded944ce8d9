#include "tools/simulator/traffic.h"

#include <cmath>
#include <map>
#include <numbers>
#include <utility>

#include "core/matching.h"
#include "core/random.h"

namespace lastseen::sim {
namespace {

constexpr double kTrafficStepS = 0.1;
constexpr double kOwnSpeed = 7;

Pose level_camera_at(double x) {
  Pose pose = Pose::Identity();
  pose.linear() << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  pose.translation() << x, 0, 1.6;
  return pose;
}

/// One road user, for the first stretch of frames that shows it.
Trajectory road_user(Random& random, int frames) {
  const int kind = random.below(4);  // Two of parked, oncoming, on foot.
  const double side = random.chance(0.5) ? 1 : -1;
  const double x = random.uniform(15, 50 + kOwnSpeed * kTrafficStepS * frames * (kind == 2 ? 2 : 1));
  Trajectory user{.label = kind == 3 ? "person" : "car"};
  Cuboid box{{x, kind == 2 ? 3 : side * random.uniform(5.5, kind == 3 ? 9 : 7), 0.8},
             (kind == 3 ? Vec3(0.7, 0.6, 1.7) : Vec3(4.2, 1.8, 1.5)) * random.uniform(0.9, 1.1),
             kind == 2 || side > 0 ? std::numbers::pi : 0};
  const double speed = kind == 2 ? random.uniform(6, 11) : kind == 3 ? random.uniform(1, 1.7) : 0;
  const double turn = kind == 3 ? random.normal(0.15) : 0;
  bool goes = speed > 0;
  for (int frame = 0; frame < frames; ++frame) {
    if (kind == 3 && random.chance(0.01)) goes = !goes;
    const Vec3 velocity = (goes ? speed : 0) * Vec3(std::cos(box.yaw), std::sin(box.yaw), 0);
    const double ahead = box.position.x() - kOwnSpeed * kTrafficStepS * frame;
    if (ahead < 50 && std::abs(box.position.y()) < 0.85 * ahead) {
      user.states.push_back({frame, box, velocity, goes});
    } else if (!user.states.empty()) {
      break;
    }
    box.position += velocity * kTrafficStepS;
    box.yaw += goes ? turn * kTrafficStepS : 0;
  }
  return user;
}

FoundBox as_detected(const std::string& label, Cuboid box, const Vec3& eye, Random& random) {
  box.position += (box.position - eye) * random.normal(0.03);
  for (int axis = 0; axis < 3; ++axis) {
    box.position[axis] += random.normal(0.1);
    box.size[axis] *= 1 + random.normal(0.06);
  }
  box.yaw += random.normal(0.15);
  if (random.chance(0.1)) box.yaw -= std::numbers::pi;
  return {label, random.uniform(0.45, 1), box};
}

std::vector<std::pair<int, const ObjectState*>> states_at(const std::vector<Trajectory>& trajectories, int frame) {
  std::vector<std::pair<int, const ObjectState*>> states;
  for (int i = 0; i < std::ssize(trajectories); ++i) {
    const int index = frame - trajectories[i].states.front().frame;
    if (index >= 0 && index < std::ssize(trajectories[i].states))
      states.emplace_back(i, &trajectories[i].states[index]);
  }
  return states;
}

}  // namespace

Traffic drive_through_traffic(std::uint64_t seed, int frames) {
  Random random(seed);
  Traffic traffic{.clip = {.outdoor = true, .camera = {1200, 400, 700, 700, 599.5, 199.5}}};
  for (int i = 0; i < 4 + frames / 8; ++i) {
    if (Trajectory user = road_user(random, frames); !user.states.empty()) traffic.truth.push_back(std::move(user));
  }
  for (int number = 0; number < frames; ++number) {
    const Pose pose = level_camera_at(kOwnSpeed * kTrafficStepS * number);
    ClipFrame frame{.seconds = kTrafficStepS * number, .map_from_camera = pose};
    for (const auto& [index, state] : states_at(traffic.truth, number)) {
      if (random.chance(0.85))
        frame.boxes.push_back(as_detected(traffic.truth[index].label, state->box, pose.translation(), random));
    }
    while (random.chance(0.4)) {
      const Vec3 place{random.uniform(-15, 15), 0.8, random.uniform(8, 50)};
      frame.boxes.push_back({"car", random.uniform(0.1, 0.65), {pose * place, {4, 1.7, 1.5}, random.uniform(-3, 3)}});
    }
    traffic.path.emplace_back(pose);
    traffic.clip.frames.push_back(std::move(frame));
  }
  return traffic;
}

void TrafficScore::add(const Traffic& traffic, const std::vector<Trajectory>& reported) {
  constexpr double kReachM = 2;
  std::map<int, int> followed;
  for (int frame = 0; frame < std::ssize(traffic.path); ++frame) {
    const auto real = states_at(traffic.truth, frame);
    const auto found = states_at(reported, frame);
    Eigen::MatrixXd gains(real.size(), found.size());
    for (int i = 0; i < gains.rows(); ++i) {
      for (int j = 0; j < gains.cols(); ++j)
        gains(i, j) = kReachM - (real[i].second->box.position - found[j].second->box.position).head<2>().norm();
    }
    truths += static_cast<double>(real.size());
    errors += static_cast<double>(real.size() + found.size());
    const std::vector<int> pairs = best_matching(gains);
    for (int i = 0; i < std::ssize(pairs); ++i) {
      if (pairs[i] < 0) continue;
      const auto& [track, state] = found[pairs[i]];
      errors -= 2;
      ++matches;
      metres += kReachM - gains(i, pairs[i]);
      wrong_motion += state->moving != real[i].second->moving ? 1 : 0;
      switches += std::exchange(followed.try_emplace(real[i].first, track).first->second, track) != track ? 1 : 0;
    }
  }
}

}  // namespace lastseen::sim
