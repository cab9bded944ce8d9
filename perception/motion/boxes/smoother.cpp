#include "perception/motion/boxes/smoother.h"

#include <algorithm>

#include "core/linear_algebra.h"

namespace lastseen {
namespace {

/// Fills in `states` and `log_density`, frame by frame. `guide` is an earlier estimate to judge the noise by.
void filter_forward(const BoxScene& scene, std::span<const BoxIndex> boxes, const Smoothed* guide, Smoothed& track) {
  track.states = {scene.first_state(boxes.front())};
  track.log_density = 0;
  for (std::size_t i = 1; i < boxes.size(); ++i) {
    while (track.last() < boxes[i].frame) {
      const double step = scene.seconds(track.last() + 1) - scene.seconds(track.last());
      track.states.push_back(track.dynamics[track.states.size()].advance(track.states.back(), step));
    }
    Kinematics& state = track.states.back();
    const Vec3& measured = scene.at(boxes[i]).box.position;
    const Eigen::Matrix3d noise =
        scene.noise(boxes[i].frame, (guide != nullptr ? guide->states[track.states.size() - 1] : state).position());
    track.log_density += log_box_density(measured - state.position(), state.position_covariance() + noise);
    state.update(measured, noise / (guide != nullptr ? guide->weights[i] : 1));
  }
}

void smooth_backward(const BoxScene& scene, std::span<const BoxIndex> boxes, Smoothed& track) {
  for (int i = static_cast<int>(track.states.size()) - 2; i >= 0; --i) {
    Kinematics& state = track.states[i];
    const Kinematics& next = track.states[i + 1];
    const double step = scene.seconds(track.first + i + 1) - scene.seconds(track.first + i);
    const Kinematics expected = track.dynamics[i + 1].advance(state, step);
    const Kinematics::Matrix gain =
        solve_symmetric(expected.covariance, track.dynamics[i + 1].transition(step) * state.covariance).transpose();
    state.mean += gain * (next.mean - expected.mean);
    state.covariance += gain * (next.covariance - expected.covariance) * gain.transpose();
  }
  track.weights.clear();
  for (const BoxIndex& box : boxes) {
    const Vec3 position = track.states[box.frame - track.first].position();
    const Vec3 offset = scene.at(box).box.position - position;
    const double squares = offset.dot(scene.noise(box.frame, position).inverse() * offset);
    track.weights.push_back(std::min(1.0, (kBoxFreedom + 3) / (kBoxFreedom + squares)));
  }
}

Smoothed filtered_under(const BoxScene& scene, std::span<const BoxIndex> boxes, const Dynamics& dynamics,
                        const Smoothed* guide = nullptr) {
  Smoothed track{.first = boxes.front().frame};
  track.dynamics.assign(boxes.back().frame - track.first + 1, dynamics);
  filter_forward(scene, boxes, guide, track);
  return track;
}

/// Rest in the frames that are well away from any where `lively` clearly moves.
std::vector<Dynamics> by_turns(const BoxScene& scene, const Smoothed& lively) {
  constexpr double kMarginS = 0.7;
  std::vector<Dynamics> dynamics(lively.states.size(), {true, scene.pace.drift / 30});
  for (int frame = lively.first; frame <= lively.last(); ++frame) {
    const Kinematics& state = lively.states[frame - lively.first];
    const Vec3 velocity = state.velocity();
    if (velocity.norm() < scene.pace.least_speed ||
        velocity.dot(state.covariance.bottomRightCorner<3, 3>().inverse() * velocity) < 4)
      continue;
    for (const int way : {-1, 1}) {
      for (int near = frame; near >= lively.first && near <= lively.last() &&
                             std::abs(scene.seconds(near) - scene.seconds(frame)) <= kMarginS;
           near += way)
        dynamics[near - lively.first] = {false, scene.pace.acceleration / 3};
    }
  }
  return dynamics;
}

}  // namespace

Kinematics Smoothed::at(const BoxScene& scene, int frame) const {
  const int nearest = std::clamp(frame, first, last());
  Kinematics state = states[nearest - first];
  if (frame == nearest) return state;
  if (frame < nearest) {  // The same, with time reversed.
    state.mean.tail<3>() *= -1;
    state.covariance.topRightCorner<3, 3>() *= -1;
    state.covariance.bottomLeftCorner<3, 3>() *= -1;
  }
  const bool rests = dynamics[nearest - first].rests;
  return Dynamics{rests, rests ? scene.pace.drift : scene.pace.acceleration}.advance(
      state, std::abs(scene.seconds(frame) - scene.seconds(nearest)));
}

Smoothed smooth(const BoxScene& scene, std::span<const BoxIndex> boxes, const BoxOptions& options) {
  const Pace& pace = scene.pace;
  const bool may_move = options.models != "static";
  Smoothed lively = filtered_under(scene, boxes, {!may_move, may_move ? pace.acceleration : pace.drift});
  smooth_backward(scene, boxes, lively);
  std::vector<Dynamics> kinds;
  if (options.models != "constant_velocity") kinds = {{true, pace.drift / 100}, {true, pace.drift / 5}};
  for (const double share : {0.005, 0.03, 0.2, 1.0, 5.0}) {
    if (may_move) kinds.push_back({false, share * pace.acceleration});
  }
  Smoothed best;
  const auto consider = [&](Smoothed other) {
    if (best.states.empty() || other.log_density > best.log_density) best = std::move(other);
  };
  for (const Dynamics& kind : kinds) consider(filtered_under(scene, boxes, kind, &lively));
  if (options.models == "both") {
    Smoothed mixed{.first = lively.first, .dynamics = by_turns(scene, lively)};
    filter_forward(scene, boxes, &lively, mixed);
    consider(std::move(mixed));
  }
  smooth_backward(scene, boxes, best);
  return best;
}

double log_density_of(const BoxScene& scene, std::span<const BoxIndex> boxes) {
  return std::max(filtered_under(scene, boxes, {true, scene.pace.drift}).log_density,
                  filtered_under(scene, boxes, {false, scene.pace.acceleration / 3}).log_density);
}

}  // namespace lastseen
