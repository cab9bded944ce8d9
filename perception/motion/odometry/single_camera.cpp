#include "perception/motion/odometry/single_camera.h"

#include "core/statistics.h"

namespace lastseen::vo {

namespace {

/// The median feature of a camera that stands still moves less than this.
constexpr double kStillPx = 0.5;
/// The median feature that flows at least `kTellingFlowPx` should be explained to within a share of its flow.
constexpr double kTellingFlowPx = 8;
constexpr double kUnexplainedShare = 0.3;

/// How far a sighting lies from wherever the earlier one could appear at any depth in front of its camera.
double epipolar_miss(const Rig& rig, const Pose& later_from_earlier, const Vec2& earlier, const Vec2& later) {
  const Vec3 far = (later_from_earlier.linear() * rig.ray(earlier)).normalized();
  const Vec3 seen = rig.ray(later).normalized();
  const Vec3 nearer = (later_from_earlier.translation() - far.dot(later_from_earlier.translation()) * far).normalized();
  const Vec3 flow = seen - seen.dot(far) * far;
  return rig.camera.fx * (flow - std::max(flow.dot(nearer), 0.0) * nearer).norm();
}

}  // namespace

void SingleCamera::add(int frame, const std::optional<Pose>& given, const std::vector<Rectangle>& masked,
                       Tracks& tracks) {
  const std::optional<Pose> estimated = locate(frame, masked, tracks);
  if (given) {
    if (!map_from_world_) map_from_world_ = blend(*given, *given, 0);
    const Pose view = blend(*given, *given, 0).inverse() * *map_from_world_;
    if (estimated) bend_towards(frame, *estimated, view);
    world_.set_view(frame, view, true);
    judge(frame, tracks);
    last_given_ = frame;
  } else if (const std::optional<Pose> still = estimated ? std::nullopt : unmoved(frame, tracks)) {
    world_.set_view(frame, *still, true);
  } else if (estimated) {
    world_.set_view(frame, *estimated, false);
    world_.adjust(tracks, masked);
  } else {
    return;
  }
  world_.explain(tracks);
  if (given) look_back(frame, tracks);
}

void SingleCamera::fill(CameraPath& path) const {
  if (!map_from_world_) return;
  for (const auto& [frame, view] : world_.views())
    if (!path[frame]) path[frame] = *map_from_world_ * view.inverse();
}

std::optional<Pose> SingleCamera::locate(int frame, const std::vector<Rectangle>& masked, const Tracks& tracks) const {
  if (world_.views().empty()) return std::nullopt;
  std::vector<const Sighting*> sightings;
  for (const Track& track : tracks) sightings.push_back(track.at(frame));
  return world_.locate(tracks, sightings, masked, world_.views().rbegin()->second);
}

/// Compares with the earliest view that enough tracks remember, so that a slow creep adds up.
std::optional<Pose> SingleCamera::unmoved(int frame, const Tracks& tracks) const {
  if (tracks.size() < kLeastWorldTracks) return std::nullopt;
  const int remembered = tracks[tracks.size() / 2].sightings.front().frame;
  const auto view = world_.views().lower_bound(std::max(remembered, last_given_));
  if (view == world_.views().end()) return std::nullopt;
  std::vector<double> flows;
  for (const Track& track : tracks) {
    const Sighting* then = track.at(view->first);
    const Sighting* now = track.at(frame);
    if (then != nullptr && now != nullptr) flows.push_back((now->pixel - then->pixel).norm());
  }
  if (flows.size() < kLeastWorldTracks || quantile_of(flows, 0.5) > kStillPx) return std::nullopt;
  return view->second;
}

/// Spreads the drift since the last given pose over the views between, so that the path does not jump.
void SingleCamera::bend_towards(int frame, const Pose& estimated, const Pose& given) {
  const std::vector<double>& seconds = setup_->seconds;
  const Pose correction = given.inverse() * estimated;
  for (auto view = world_.views().upper_bound(last_given_); view != world_.views().end(); ++view) {
    const double share = (seconds[view->first] - seconds[last_given_]) / (seconds[frame] - seconds[last_given_]);
    const Pose world_from_camera = view->second.inverse();
    world_.set_view(view->first, blend(world_from_camera, correction * world_from_camera, share).inverse(), true);
  }
}

void SingleCamera::judge(int frame, const Tracks& tracks) {
  if (last_given_ < 0) return;
  const Pose moved = world_.views().at(frame) * world_.views().at(last_given_).inverse();
  std::vector<double> shares;
  for (const Track& track : tracks) {
    const Sighting* then = track.at(last_given_);
    if (then == nullptr) continue;
    const double flow = (track.latest().pixel - then->pixel).norm();
    if (flow > kTellingFlowPx)
      shares.push_back(epipolar_miss(setup_->rig, moved, then->pixel, track.latest().pixel) / flow);
  }
  // If few features flow, it is they that move and not the camera.
  if (shares.size() < std::max(kLeastWorldTracks, tracks.size() / 4)) return;
  ++judged_;
  if (quantile_of(shares, 0.5) > kUnexplainedShare) ++contradicting_;
}

/// Places the frames that came before there were points to place them by.
void SingleCamera::look_back(int frame, const Tracks& tracks) {
  if (tracks.empty()) return;
  for (int earlier = frame - 1; earlier >= tracks.front().sightings.front().frame; --earlier) {
    if (world_.views().contains(earlier)) continue;
    std::optional<Pose> view = locate(earlier, {}, tracks);
    if (!view) view = unmoved(earlier, tracks);
    if (view) world_.set_view(earlier, *view, true);
  }
}

}  // namespace lastseen::vo
