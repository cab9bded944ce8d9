#include "perception/motion/odometry/depth_camera.h"

#include <algorithm>

namespace lastseen::vo {

namespace {

/// A pose that fewer of the tracks lead to is checked by searching again from there.
constexpr double kWellFollowedShare = 0.3;

std::vector<const Sighting*> addresses(const Followed& followed) {
  std::vector<const Sighting*> sightings;
  for (const std::optional<Sighting>& sighting : followed) sightings.push_back(sighting ? &*sighting : nullptr);
  return sightings;
}

bool well_followed(const Followed& followed) {
  const auto found = std::ranges::count_if(followed, [](const auto& sighting) { return sighting.has_value(); });
  return static_cast<double>(found) > kWellFollowedShare * static_cast<double>(followed.size());
}

}  // namespace

Vec2 extrapolate(const Setup& setup, const Track& track, int frame) {
  const Sighting& last = track.latest();
  if (track.sightings.size() < 2) return last.pixel;
  const Sighting& before = track.sightings[track.sightings.size() - 2];
  const std::vector<double>& seconds = setup.seconds;
  return last.pixel + (last.pixel - before.pixel) * (seconds[frame] - seconds[last.frame]) /
                          (seconds[last.frame] - seconds[before.frame]);
}

Guesses DepthCamera::guesses(const Tracks& tracks, int frame, const Pose& camera_from_world) const {
  const Rig& rig = setup_->rig;
  const Eigen::Matrix3d turn = camera_from_world.linear() * world_.views().rbegin()->second.linear().transpose();
  Guesses found;
  for (const Track& track : tracks) {
    if (track.mover != Track::kNoMover)
      found.emplace_back(movers_.expect(track, frame, camera_from_world));
    else if (!track.in_world)
      found.emplace_back(rig.project(turn * rig.ray(track.latest().pixel)));
    else if (track.fits_world())
      found.emplace_back(rig.project(camera_from_world * track.in_world->point));
    else
      found.emplace_back(extrapolate(*setup_, track, frame));
  }
  return found;
}

bool DepthCamera::follow(const TrackerFrame& frame, const FrameMasks& masks, const std::optional<Pose>& hint,
                         FeatureTracker& tracker) {
  if (world_.views().empty()) return false;
  Tracks& tracks = tracker.tracks();
  Followed followed;
  const auto search_from = [&](const Pose& guess) {
    followed.assign(tracks.size(), std::nullopt);
    tracker.follow(frame, guesses(tracks, frame.number, guess), FeatureTracker::Search::kWide, followed);
    return world_.locate(tracks, addresses(followed), masks.not_world, guess);
  };
  const Pose last = world_.views().rbegin()->second;
  std::optional<Pose> view = search_from(world_.predict(frame.number));
  if (!view && hint) view = search_from(*hint * last);
  if (!view && world_.views().size() > 1) view = search_from(last);
  if (view && !well_followed(followed)) view = search_from(*view);
  if (!view) return false;

  if (retrack_) {
    Guesses lost = guesses(tracks, frame.number, *view);
    for (std::size_t i = 0; i < lost.size(); ++i)
      if (followed[i]) lost[i].reset();
    tracker.follow(frame, lost, FeatureTracker::Search::kNarrow, followed);
  }
  tracker.accept(frame, followed);
  world_.set_view(frame.number, *view, false);
  world_.adjust(tracks, masks.not_world);
  tracker.replenish(frame);
  world_.explain(tracks);
  movers_.add(frame.number, masks.movers_within, tracks);
  return true;
}

void DepthCamera::restart(const TrackerFrame& frame, FeatureTracker& tracker) {
  end_run();
  tracker.accept(frame, {});
  tracker.replenish(frame);
  world_.set_view(frame.number, Pose::Identity(), true);
  world_.explain(tracker.tracks());
}

void DepthCamera::end_run() {
  movers_.end_all();
  if (!world_.views().empty()) runs_.push_back(world_.views());
  world_ = World(*setup_);
}

}  // namespace lastseen::vo
