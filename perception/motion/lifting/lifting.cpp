#include "perception/motion/lifting/lifting.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <numbers>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "perception/motion/lifting/association.h"
#include "perception/motion/lifting/box_inference.h"
#include "perception/motion/lifting/own_features.h"
#include "perception/motion/lifting/rests.h"
#include "perception/motion/lifting/reunion.h"
#include "perception/motion/lifting/stillness.h"

namespace lastseen {

namespace {

constexpr double kKeySpacingS = 0.09;
constexpr double kLongTrackKeySpacingS = 0.19;
constexpr double kLongTrackS = 8;
constexpr int kVehicleYawStarts = 4;
/// By this much cost must another start win over the one that heads the way of travel.
constexpr double kOtherStartMargin = 3;

/// Brings the course to the scale that measured depths show, if they show one.
void scale_to_depth(ObjectCourse& course, const Clip& clip) {
  const std::optional<double> scale = scale_by_depth(course, clip);
  if (!scale) return;
  rescale_course(course, *scale);
  for (CourseKey& key : course.keys) key.resting = false;
  course.has_depth = true;
  if (!course.kind.tells_range()) course.kind.size *= std::exp(course.log_scale());
}

/// A smooth course at the usual scale. An outline fits several yaws, and a wrong scale feigns travel, so several
/// starts are tried.
ObjectCourse course_by_rectangles(const RectangleTrack& track) {
  const bool is_long = track.views.back().seconds - track.views.front().seconds > kLongTrackS;
  ObjectCourse start = course_of_boxes(track, is_long ? kLongTrackKeySpacingS : kKeySpacingS);
  orient_course(start);
  ObjectCourse best;
  double least = 0;
  for (int i = 0; i < (start.kind.vehicle ? kVehicleYawStarts : 1); ++i) {
    ObjectCourse course = start;
    for (CourseKey& key : course.keys) {
      key.pose[3] += std::numbers::pi * i / kVehicleYawStarts;
      key.pose.head<3>() = infer_box(*key.view, course.size(), key.yaw()).box.position;
    }
    const double cost = adjust_course(course, {});
    if (i > 0 && cost > least - kOtherStartMargin) continue;
    best = std::move(course);
    least = cost;
  }
  return best;
}

ObjectCourse lifted_frame_by_frame(const RectangleTrack& track, const Clip& clip) {
  ObjectCourse course = course_of_boxes(track, 0);
  std::erase_if(course.keys, [](const CourseKey& key) { return !key.view->shows_size(); });
  difference_velocities(course);
  if (!course.kind.tells_range()) scale_to_depth(course, clip);
  for (CourseKey& key : course.keys) {
    key.resting = key.velocity().norm() < resting_speed(course.size());
    if (key.resting) key.motion.setZero();
  }
  return course;
}

ObjectCourse lifted_by_adjustment(const RectangleTrack& track, const Clip& clip, std::string_view method) {
  ObjectCourse course = course_by_rectangles(track);
  bool seems_to_rest = rest_throughout(course, {});
  // Rectangles of a part mislead a free course, and one box for them all is a better start for finding its depth.
  const bool held = is_mostly_still(course.kind) && is_motion_unfounded(course, clip);
  if (held && !seems_to_rest) impose_rest(course, {});
  seems_to_rest = seems_to_rest || held;
  if (method == "aligned" || !course.kind.tells_range()) scale_to_depth(course, clip);
  const bool surfaces = course.has_depth;
  if (surfaces) {
    choose_own_features(course, clip);
    adjust_course(course, {.surfaces = true});
  }
  if (surfaces ? rest_throughout(course, {.surfaces = true}) : seems_to_rest) return course;

  const AdjustmentTerms terms{.features = true, .kinematics = method != "adjusted", .surfaces = surfaces};
  if (terms.kinematics && course.kind.moves_itself) {
    // Features hold on to whatever yaw they start from, so the way of travel sets it first.
    orient_course(course);
    adjust_course(course, {.kinematics = true, .surfaces = surfaces});
  }
  choose_own_features(course, clip);
  adjust_course(course, terms);
  rest_in_stretches(course, terms);
  face_forward(course);
  // The size is held, or the box would take up the rectangles' faults by changing its range.
  if (is_motion_unfounded(course, clip)) impose_rest(course, {.surfaces = surfaces, .hold_size = true});
  return course;
}

bool is_supported(const ObjectCourse& course) {
  const auto finite = [](const CourseKey& key) { return key.pose.allFinite() && key.motion.allFinite(); };
  if (course.keys.empty() || !course.size().allFinite() || !std::ranges::all_of(course.keys, finite)) return false;
  // A width depends on the yaw, which only travel tells. And at the image's side, a hidden foot goes unnoticed.
  const bool hidden = is_mostly_hidden(course.keys);
  const bool sized = std::ranges::any_of(course.keys, [&](const CourseKey& key) {
    return course.kind.moves_itself ? key.view->shows_size() : key.view->spans(1) && (key.view->spans(0) || !hidden);
  });
  return course.has_depth || (sized && course.kind.tells_range()) || is_triangulated(course);
}

std::optional<Trajectory> lift_track(const RectangleTrack& track, const Clip& clip, std::string_view method) {
  const ObjectCourse course =
      method == "boxes" ? lifted_frame_by_frame(track, clip) : lifted_by_adjustment(track, clip, method);
  if (!is_supported(course) || (method == "aligned" && lies_beyond_measured(course, clip))) return std::nullopt;
  return Trajectory{Trajectory::Basis::kRectangles, track.label, track.score, course_states(course, clip)};
}

Warning unplaced_warning(const std::multiset<std::string>& labels) {
  constexpr int kMostNamed = 5;
  std::string names;
  int named = 0;
  for (auto label = labels.begin(); label != labels.end() && named < kMostNamed; label = labels.upper_bound(*label))
    names += (named++ > 0 ? ", " : "") + quote(*label);
  return {"unplaced_objects",
          fmt::format("{} of the objects in the rectangles could not be placed, such as {}: that needs depth, a label "
                      "of a known size seen whole, or a camera that moves past the object while it rests",
                      labels.size(), names)};
}

}  // namespace

Lifted lift_rectangles(const Clip& clip, const CameraPath& path, const RectangleFeatures& features,
                       const MotionOptions& options) {
  std::size_t most = 0;
  for (const ClipFrame& frame : clip.frames) most = std::max(most, frame.rectangles.size());
  if (most == 0) return {};
  if (path.size() != clip.frames.size())
    fail(Fault::kInvalid, "the camera's path has {} poses, but the clip has {} frames", path.size(),
         clip.frames.size());
  if (clip.camera.width <= 0 || clip.camera.height <= 0 || !(clip.camera.fx > 0) || !(clip.camera.fy > 0))
    fail(Fault::kInvalid, "rectangles need a camera with a size and focal lengths");

  const std::vector<RectangleTrack> tracks = associate_rectangles(clip, path, features, options.lifting);
  std::vector<std::optional<Trajectory>> placed(tracks.size());
  tbb::parallel_for(std::size_t{0}, tracks.size(),
                    [&](std::size_t i) { placed[i] = lift_track(tracks[i], clip, options.lifting.method); });

  std::vector<PlacedTrack> kept;
  std::multiset<std::string> unplaced;
  for (std::size_t i = 0; i < tracks.size(); ++i) {
    if (std::optional<Trajectory>& trajectory = placed[i])
      kept.push_back({&tracks[i], std::move(*trajectory)});
    else
      unplaced.insert(tracks[i].label);
  }
  Lifted lifted{.trajectories = merge_doubles(std::move(kept), path)};
  if (!unplaced.empty()) lifted.warnings.push_back(unplaced_warning(unplaced));
  if (most > kMostRectanglesInFrame)
    lifted.warnings.push_back(
        {"too_many_rectangles",
         fmt::format("a frame has {} rectangles, and only the {} surest were used", most, kMostRectanglesInFrame)});
  return lifted;
}

}  // namespace lastseen
