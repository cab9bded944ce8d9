#include "perception/motion/odometry/world.h"

#include "perception/motion/odometry/bundle_adjuster.h"
#include "perception/motion/odometry/rectangle_mask.h"

namespace lastseen::vo {

namespace {

constexpr int kFreeViews = 4;
/// Of the matches. Below it, they agree by chance.
constexpr double kLeastInlierShare = 0.3;
/// With fewer features outside the masks, the masked ones are worth their risk.
constexpr std::size_t kLeastUnmasked = 40;
/// A velocity is not carried further than this many of the steps that it was measured over.
constexpr double kMostStepsAhead = 8;

}  // namespace

Pose World::predict(int frame) const {
  const auto& [last, view] = *views_.rbegin();
  if (views_.size() < 2) return view;
  const auto& [before, earlier] = *std::next(views_.rbegin());
  const std::vector<double>& seconds = setup_->seconds;
  const double steps = (seconds[frame] - seconds[last]) / (seconds[last] - seconds[before]);
  return blend(Pose::Identity(), view * earlier.inverse(), std::min(steps, kMostStepsAhead)) * view;
}

std::optional<Pose> World::locate(const Tracks& tracks, const std::vector<const Sighting*>& sightings,
                                  const std::vector<Rectangle>& masked, const Pose& guess) const {
  std::vector<PointMatch> matches;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    const std::optional<PointFit>& fit = tracks[i].in_world;
    if (sightings[i] != nullptr && fit && tracks[i].fits_world() && !in_any(masked, sightings[i]->pixel))
      matches.push_back({fit->point, *sightings[i]});
  }
  const SolvedPose solved = solve_pose(setup_->rig, matches, {guess});
  const std::size_t agreeing = solved.inliers.size();
  if (agreeing >= (masked.empty() ? kLeastWorldTracks : kLeastUnmasked) &&
      static_cast<double>(agreeing) >= kLeastInlierShare * static_cast<double>(matches.size()))
    return solved.camera_from_body;
  return masked.empty() ? std::nullopt : locate(tracks, sightings, {}, guess);
}

void World::set_view(int frame, const Pose& camera_from_world, bool pinned) {
  views_[frame] = camera_from_world;
  if (pinned) last_pinned_ = std::max(last_pinned_, frame);
}

void World::adjust(const Tracks& tracks, const std::vector<Rectangle>& masked) {
  if (!setup_->bundle_adjustment) return;
  const auto& [frame, view] = *views_.rbegin();
  if (frame == last_pinned_) return;
  std::vector<Landmark> landmarks;
  for (const Track& track : tracks)
    if (track.in_world && track.fits_world() && !in_any(masked, track.latest().pixel) &&
        setup_->rig.error(view * track.in_world->point, track.latest()).norm() < kInlierPx)
      landmarks.push_back({&track, track.in_world->point});
  if (landmarks.size() < kLeastUnmasked && !masked.empty()) return adjust(tracks, {});
  const int first_free = std::max(last_pinned_ + 1, latest_views(views_, kFreeViews).first);
  adjust_bundle(setup_->rig, landmarks, {latest_views(views_, setup_->window), first_free}, views_);
}

void World::explain(Tracks& tracks) const {
  const FrameRange window = latest_views(views_, setup_->window);
  for (Track& track : tracks) {
    const std::optional<PointFit> fit = fit_point(setup_->rig, track, views_, window);
    // A single camera that pauses loses its parallax, but its points stay where they were.
    if (fit || setup_->rig.baseline > 0) track.in_world = fit;
  }
}

}  // namespace lastseen::vo
