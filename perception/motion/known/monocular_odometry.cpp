#include "perception/motion/known/monocular_odometry.h"

#include "perception/motion/odometry/depth_camera.h"

namespace lastseen::known {

namespace {

constexpr int kMonocularWindow = 20;
constexpr OdometryNoise kMonocularNoise{0.0005, 0.001, 0.1};

vo::Setup monocular_setup(const Clip& clip) {
  vo::Setup setup{{clip.camera}, {}, clip.outdoor, true, kMonocularWindow};
  for (const ClipFrame& frame : clip.frames) setup.seconds.push_back(frame.seconds);
  return setup;
}

}  // namespace

MonocularOdometry::MonocularOdometry(const Clip& clip) : setup_(monocular_setup(clip)), camera_(setup_) {}

std::optional<OdometryStep> MonocularOdometry::advance(int frame, const GreyImage& image,
                                                       const std::vector<Rectangle>& moving) {
  const FrameImages images{image};
  const vo::TrackerFrame prepared(setup_.rig, frame, images, false);
  vo::Tracks& tracks = tracker_.tracks();
  vo::Guesses guesses;
  for (const vo::Track& track : tracks) guesses.emplace_back(extrapolate(setup_, track, frame));
  vo::Followed followed(tracks.size());
  tracker_.follow(prepared, guesses, vo::FeatureTracker::Search::kWide, followed);
  tracker_.accept(prepared, followed);
  tracker_.replenish(prepared);
  camera_.add(frame, std::nullopt, moving, tracks);
  frame_ = frame;

  const vo::Views& views = camera_.world().views();
  if (!views.contains(frame) || !views.contains(frame - 1)) return std::nullopt;
  const Pose step = views.at(frame - 1) * views.at(frame).inverse();
  // A step from a seed holds the seed's error, unless the camera stood still.
  if (seeded_ == frame - 1 && !step.isApprox(Pose::Identity())) return std::nullopt;
  return OdometryStep{step, kMonocularNoise};
}

void MonocularOdometry::settle(const Pose& map_from_camera) {
  if (frame_ < 0) return;
  if (!first_seed_) first_seed_ = map_from_camera;
  const vo::Views& views = camera_.world().views();
  if (const auto view = views.find(frame_); view != views.end()) {
    world_from_map_ = *first_seed_ * view->second.inverse() * map_from_camera.inverse();
    return;
  }
  camera_.add(frame_, world_from_map_ * map_from_camera, {}, tracker_.tracks());
  seeded_ = frame_;
}

}  // namespace lastseen::known
