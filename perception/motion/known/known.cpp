#include "perception/motion/known/known.h"

#include <algorithm>

#include "core/error.h"
#include "perception/motion/known/follower.h"
#include "perception/motion/known/monocular_odometry.h"
#include "perception/motion/known/report.h"

namespace lastseen::known {

namespace {

/// A robot's localisation jumps a little but does not drift; odometry is smooth and does.
constexpr OdometryNoise kLocalisedNoise{0.003, 0.003, 0.02};
constexpr OdometryNoise kOdometryNoise{0.0007, 0.0012, 0.05};
constexpr double kHintShareOfRadius = 0.5;
constexpr double kHintRad = 0.15;

std::optional<EdgeImage> load_frame(const Clip& clip, const ClipReader& reader, int number) {
  const ClipFrame& frame = clip.frames[number];
  if (frame.image.name.empty()) return std::nullopt;
  GreyImage grey = reader.grey(frame.image);
  if (grey.width != clip.camera.width || grey.height != clip.camera.height)
    fail(Fault::kInvalid, "an image of frame {} is {}x{}, but the camera is {}x{}", number, grey.width, grey.height,
         clip.camera.width, clip.camera.height);
  return EdgeImage(clip.camera, std::move(grey), frame.depth.name.empty() ? DepthImage() : reader.depth(frame.depth));
}

std::optional<OdometryStep> step_of(const Clip& clip, const CameraPath& odometry, int frame, bool correct_poses) {
  if (frame == 0) return std::nullopt;
  const std::optional<Pose>& before = odometry[frame - 1];
  const std::optional<Pose>& now = odometry[frame];
  if (!before || !now) return std::nullopt;
  const bool localised = !correct_poses && clip.frames[frame].map_from_camera;
  return OdometryStep{rigid(*before).inverse() * rigid(*now), localised ? kLocalisedNoise : kOdometryNoise};
}

Survey survey_clip(const Clip& clip, const CameraPath& odometry, const ClipReader& reader,
                   const std::vector<EdgeModel>& models, const KnownOptions& options) {
  const auto load = [&](int frame) { return load_frame(clip, reader, frame); };
  Follower follower(reader.known, models, options, load);
  LandmarkMap& map = follower.map();
  for (int i = 0; i < std::ssize(models); ++i) {
    if (const std::optional<Pose>& pose = clip.known[i].map_from_object)
      map.hint(i, {rigid(*pose) * models[i].object_from_body,
                   covariance_of(kHintShareOfRadius * models[i].radius, kHintRad)});
  }
  std::optional<MonocularOdometry> monocular;
  if (options.bridge && has_single_camera(clip) && !std::ranges::all_of(odometry, &std::optional<Pose>::has_value))
    monocular.emplace(clip);

  for (int frame = 0; frame < std::ssize(clip.frames); ++frame) {
    std::optional<EdgeImage> image = load(frame);
    const bool bridged = monocular && image;
    std::optional<OdometryStep> step;
    if (bridged) step = monocular->advance(frame, image->grey, follower.moving_rectangles());
    if (const auto surer = step_of(clip, odometry, frame, options.correct_poses)) step = surer;
    map.begin_frame(clip.frames[frame].seconds, step, odometry[frame]);
    if (image) follower.see(std::move(*image));
    map.end_frame();
    if (bridged && map.node().placed) monocular->settle(map.node().map_from_camera);
  }
  return map.survey();
}

CameraPath fixed_poses(const Clip& clip, bool only_first) {
  CameraPath fixed(clip.frames.size());
  for (std::size_t frame = 0; frame < fixed.size(); ++frame) {
    fixed[frame] = clip.frames[frame].map_from_camera;
    if (fixed[frame] && only_first) break;
  }
  return fixed;
}

}  // namespace

}  // namespace lastseen::known

namespace lastseen {

bool has_single_camera(const Clip& clip) {
  return std::ranges::all_of(
      clip.frames, [](const ClipFrame& frame) { return frame.right.name.empty() && frame.depth.name.empty(); });
}

ClipResult follow_known(const Clip& clip, const CameraPath& odometry, const ClipReader& reader,
                        const KnownOptions& options) {
  if (reader.known.size() != clip.known.size())
    fail(Fault::kInvalid, "the clip names {} known objects, but {} were given", clip.known.size(), reader.known.size());
  std::vector<known::EdgeModel> models;
  for (const KnownObject& object : reader.known) models.emplace_back(object.mesh);
  const known::Survey survey = known::survey_clip(clip, odometry, reader, models, options);
  known::MapEstimate estimate{odometry, std::vector<std::optional<Pose>>(survey.landmarks)};
  if (options.landmarks && survey.landmarks > 0)
    estimate = solve_graph(survey, known::fixed_poses(clip, options.correct_poses));

  ClipResult result{.path = estimate.path};
  for (int i = 0; i < std::ssize(models); ++i) {
    Trajectory trajectory = known_trajectory(survey, estimate, i, models[i]);
    trajectory.label = reader.known[i].name;
    std::ranges::move(known_warnings(clip, survey, result.path, i, trajectory), std::back_inserter(result.warnings));
    if (!trajectory.states.empty()) result.trajectories.push_back(std::move(trajectory));
  }
  return result;
}

}  // namespace lastseen
