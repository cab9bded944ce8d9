#include "perception/motion/boxes/boxes.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "perception/motion/boxes/filter.h"
#include "perception/motion/boxes/slip.h"
#include "perception/motion/boxes/smoother.h"
#include "perception/motion/boxes/track_revision.h"

namespace lastseen {
namespace {

/// Detectors confuse front and back. So the axis is averaged over nearby frames, or over all of a rest, and the front
/// is what most boxes say.
void set_yaws(const BoxScene& scene, const std::vector<BoxIndex>& boxes, std::vector<ObjectState>& states) {
  constexpr double kMemoryS = 0.3;
  const int first = states.front().frame;
  std::vector<std::complex<double>> own(states.size());
  for (const BoxIndex& box : boxes) own[box.frame - first] = std::polar(1.0, 2 * scene.at(box).box.yaw);
  std::vector<std::complex<double>> axes(states.size());
  for (const int way : {1, -1}) {
    std::complex<double> sum;
    for (int i = way > 0 ? 0 : static_cast<int>(states.size()) - 1; i >= 0 && i < std::ssize(states); i += way) {
      if (states[i].moving && sum != 0.0)
        sum *= std::exp(-std::abs(scene.seconds(first + i) - scene.seconds(first + i - way)) / kMemoryS);
      axes[i] += sum + own[i] / 2.0;
      sum += own[i];
    }
  }
  double yaw = 0;
  for (std::size_t i = 0; i < states.size(); ++i)
    states[i].box.yaw = yaw += std::remainder(std::arg(axes[i]) / 2 - yaw, std::numbers::pi);
  double agreement = 0;
  for (const BoxIndex& box : boxes) agreement += std::cos(scene.at(box).box.yaw - states[box.frame - first].box.yaw);
  for (ObjectState& state : states)
    state.box.yaw = std::remainder(state.box.yaw + (agreement < 0 ? std::numbers::pi : 0), 2 * std::numbers::pi);
}

std::vector<ObjectState> smoothed_states(const BoxScene& scene, const BoxTrack& track, const BoxOptions& options) {
  const Smoothed path = smooth(scene, track.boxes, options);
  const Vec3 size = typical_box(scene, track.boxes).box.size;
  std::vector<ObjectState> states;
  for (int i = 0; i < std::ssize(path.states); ++i) {
    const Vec3 velocity = path.states[i].velocity();
    const bool moving = !path.dynamics[i].rests && velocity.norm() > scene.pace.least_speed;
    states.push_back({path.first + i, {path.states[i].position(), size}, moving ? velocity : Vec3::Zero(), moving});
  }
  set_yaws(scene, track.boxes, states);
  return states;
}

}  // namespace

std::vector<Trajectory> track_boxes(Clip clip, CameraPath path, BoxOptions options) {
  BoxScene scene(clip, path);
  scene.directed = options.range_noise;
  options.confirm_after = std::min(options.confirm_after, scene.frame_count());
  std::vector<Trajectory> trajectories;
  const auto add = [&](const BoxTrack& track, std::vector<ObjectState> states) {
    const FoundBox typical = typical_box(scene, track.boxes);
    trajectories.push_back(
        {Trajectory::Basis::kBoxes, typical.label, typical.score, std::move(states), track.vanished});
  };
  std::vector<FilteredTrack> filtered = filter_boxes(scene, options);
  if (!options.hindsight) {
    for (FilteredTrack& track : filtered) {
      if (!track.states.empty()) add(track, std::move(track.states));
    }
    return trajectories;
  }
  learn_noise(scene, {filtered.begin(), filtered.end()});
  const std::vector<Vec3> slip = estimate_slip(scene, {filtered.begin(), filtered.end()});
  remove_slip(slip, clip, path);
  filtered = filter_boxes(scene, options);
  for (const BoxTrack& track : revise(scene, {filtered.begin(), filtered.end()}, options)) {
    add(track, smoothed_states(scene, track, options));
    for (ObjectState& state : trajectories.back().states) state.box.position += slip[state.frame];
  }
  return trajectories;
}

}  // namespace lastseen
