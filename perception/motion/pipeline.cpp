#include "perception/motion/pipeline.h"

#include <fmt/format.h>
#include <tbb/parallel_pipeline.h>

#include <algorithm>

#include "perception/motion/boxes/boxes.h"
#include "perception/motion/known/known.h"
#include "perception/motion/lifting/lifting.h"
#include "perception/motion/lifting/reunion.h"
#include "perception/motion/odometry/odometry.h"

namespace lastseen {
namespace {

bool has_detections(const ClipFrame& frame) { return !frame.boxes.empty() || !frame.rectangles.empty(); }

/// A map's origin may be kilometres away, which costs solvers their precision.
Vec3 origin_near(const Clip& clip) {
  for (const ClipFrame& frame : clip.frames) {
    if (frame.map_from_camera) return frame.map_from_camera->translation();
  }
  return Vec3::Zero();
}

void shift(Clip& clip, const Vec3& by) {
  for (ClipFrame& frame : clip.frames) {
    if (frame.map_from_camera) frame.map_from_camera->translation() += by;
    for (FoundBox& found : frame.boxes) found.box.position += by;
  }
  for (KnownHint& hint : clip.known) {
    if (hint.map_from_object) hint.map_from_object->translation() += by;
  }
}

void shift(ClipResult& result, const Vec3& by) {
  for (std::optional<Pose>& pose : result.path) {
    if (pose) pose->translation() += by;
  }
  for (Trajectory& trajectory : result.trajectories) {
    for (ObjectState& state : trajectory.states) state.box.position += by;
    for (Pose& pose : trajectory.poses) pose.translation() += by;
  }
}

/// One pass over the images, which are decoded a little ahead. It adds the detector's rectangles to the clip.
Odometry watch(Clip& clip, const ClipReader& reader, const MotionOptions& options) {
  constexpr int kFramesInHand = 3;
  const bool detects = reader.detect && std::ranges::none_of(clip.frames, has_detections);
  Odometer odometer(clip, options);
  auto next = clip.frames.begin();
  const auto take = [&](tbb::flow_control& flow) {
    if (next == clip.frames.end()) flow.stop();
    return next == clip.frames.end() ? nullptr : &*next++;
  };
  const auto decode = [&](ClipFrame* frame) {
    FrameImages images;
    if (!frame->image.name.empty()) images.left = reader.grey(frame->image);
    if (!frame->right.name.empty()) images.right = reader.grey(frame->right);
    if (!frame->depth.name.empty()) images.depth = reader.depth(frame->depth);
    return std::pair(frame, std::move(images));
  };
  const auto follow = [&](const std::pair<ClipFrame*, FrameImages>& decoded) {
    ClipFrame& frame = *decoded.first;
    if (detects && !frame.image.name.empty()) frame.rectangles = reader.detect(frame.image);
    odometer.add(decoded.second, frame.map_from_camera, frame.rectangles);
  };
  using Decoded = std::pair<ClipFrame*, FrameImages>;
  tbb::parallel_pipeline(kFramesInHand, tbb::make_filter<void, ClipFrame*>(tbb::filter_mode::serial_in_order, take) &
                                            tbb::make_filter<ClipFrame*, Decoded>(tbb::filter_mode::parallel, decode) &
                                            tbb::make_filter<Decoded, void>(tbb::filter_mode::serial_in_order, follow));
  return odometer.finish();
}

/// Whether `trajectory` lies on `other` in most of its own frames.
bool repeats(const Trajectory& trajectory, const Trajectory& other, const CameraPath& path) {
  constexpr double kShareOfRange = 0.08;
  const auto coincides = [&](const ObjectState& state) {
    const int index = state.frame - other.states.front().frame;
    if (index < 0 || index >= std::ssize(other.states)) return false;
    const Cuboid& box = other.states[index].box;
    const double range = path[state.frame] ? (path[state.frame]->translation() - box.position).norm() : 0;
    return (state.box.position - box.position).norm() < box.size.norm() / 2 + kShareOfRange * range &&
           (trajectory.label.empty() ? other.states[index].moving : trajectory.label == other.label);
  };
  return 2 * std::ranges::count_if(trajectory.states, coincides) >= std::ssize(trajectory.states);
}

/// Adds the trajectories that a surer source has not given already.
void add_new(ClipResult& result, std::vector<Trajectory> more) {
  std::erase_if(more, [&](const Trajectory& trajectory) {
    return trajectory.states.empty() || std::ranges::any_of(result.trajectories, [&](const Trajectory& other) {
             return repeats(trajectory, other, result.path);
           });
  });
  std::ranges::move(more, std::back_inserter(result.trajectories));
}

bool sees_only_known(const Clip& clip, const ClipReader& reader) {
  return has_single_camera(clip) && !reader.detect && std::ranges::none_of(clip.frames, has_detections);
}

/// A single camera with one pose has no scale before the known objects give it one.
bool needs_odometer(const Clip& clip, const ClipReader& reader) {
  const auto posed = [](const ClipFrame& frame) { return frame.map_from_camera.has_value(); };
  return clip.has_images() &&
         (clip.known.empty() || !sees_only_known(clip, reader) || std::ranges::count_if(clip.frames, posed) > 1);
}

/// Keeps what was measured from a camera where that camera saw it.
void carry_along(std::vector<Trajectory>& trajectories, const CameraPath& from, const CameraPath& to) {
  for (Trajectory& trajectory : trajectories) {
    for (ObjectState& state : trajectory.states) {
      const std::optional<Pose>& before = from[state.frame];
      const std::optional<Pose>& after = to[state.frame];
      if (!before || !after) continue;
      const Pose correction = *after * before->inverse();
      state.box = moved(correction, state.box);
      state.velocity = correction.linear() * state.velocity;
    }
  }
}

/// The odometer's warnings about frames without a pose are out of date once known objects have placed some.
void update_path_warnings(std::vector<Warning>& warnings, const Clip& clip, const CameraPath& path) {
  std::erase_if(warnings,
                [](const Warning& warning) { return warning.code == "no_scale" || warning.code == "lost_track"; });
  std::vector<int> lost;
  for (int frame = 0; frame < std::ssize(path); ++frame)
    if (!path[frame] && !clip.frames[frame].image.name.empty()) lost.push_back(frame);
  if (lost.empty()) return;
  warnings.push_back(
      {"lost_track", fmt::format("no pose for {} of the frames from {} to {}, since they show no known object at rest "
                                 "and could not be followed from one that does; keep an object in view, or send poses "
                                 "for them",
                                 lost.size(), lost.front(), lost.back())});
}

/// Starts a result with the known objects, and the path as they correct it.
void add_known(ClipResult& result, Clip& clip, std::vector<Trajectory>& movers, const ClipReader& reader,
               const KnownOptions& options) {
  ClipResult known = follow_known(clip, result.path, reader, options);
  carry_along(movers, result.path, known.path);
  for (std::size_t frame = 0; options.correct_poses && frame < clip.frames.size(); ++frame) {
    const std::optional<Pose>& given = clip.frames[frame].map_from_camera;
    const std::optional<Pose>& corrected = known.path[frame];
    if (!given || !corrected) continue;
    for (FoundBox& found : clip.frames[frame].boxes) found.box = moved(*corrected * given->inverse(), found.box);
  }
  result.path = std::move(known.path);
  result.trajectories = std::move(known.trajectories);
  update_path_warnings(result.warnings, clip, result.path);
  std::ranges::move(known.warnings, std::back_inserter(result.warnings));
}

std::optional<Warning> check_for_nothing(const Clip& clip, const ClipReader& reader) {
  if (!clip.has_images() || !clip.known.empty() || !sees_only_known(clip, reader)) return std::nullopt;
  return Warning{"no_detector",
                 "a single camera finds objects only through detections, and this clip has none; send some, or "
                 "install a detector with `lastseen models get detr` and send it again under a new id"};
}

}  // namespace

ClipResult follow_clip(Clip clip, const ClipReader& reader, const MotionOptions& options) {
  const Vec3 origin = origin_near(clip);
  shift(clip, -origin);
  Odometry odometry;
  if (needs_odometer(clip, reader)) {
    odometry = watch(clip, reader, options);
  } else {
    for (const ClipFrame& frame : clip.frames) odometry.path.push_back(frame.map_from_camera);
  }
  ClipResult result{.path = std::move(odometry.path), .warnings = std::move(odometry.warnings)};
  if (!clip.known.empty()) add_known(result, clip, odometry.movers, reader, options.known);
  Lifted lifted = lift_rectangles(clip, result.path, odometry.features, options);
  add_new(result, track_boxes(clip, result.path, options.boxes));
  add_new(result, reunite(std::move(lifted.trajectories), result.path));
  add_new(result, std::move(odometry.movers));
  std::ranges::move(lifted.warnings, std::back_inserter(result.warnings));
  if (auto warning = check_for_nothing(clip, reader)) result.warnings.push_back(std::move(*warning));
  shift(result, origin);
  return result;
}

}  // namespace lastseen
