#include "perception/motion/lifting/course.h"

#include <algorithm>
#include <numbers>

#include "perception/motion/lifting/box_inference.h"

namespace lastseen {

namespace {

constexpr double kDifferenceReachS = 0.5;
constexpr int kDifferenceReachKeys = 15;
/// Slower than this, the direction of travel is mostly noise.
constexpr double kHeadingSpeedMps = 0.4;
constexpr double kHeadingRangeSharePerSecond = 0.03;
constexpr std::size_t kShapeKeys = 20;

std::optional<double> travel_heading(const CourseKey& key) {
  const double range = (key.position() - key.view->eye()).norm();
  if (key.motion.head<2>().norm() < kHeadingSpeedMps + kHeadingRangeSharePerSecond * range) return std::nullopt;
  return std::atan2(key.motion.y(), key.motion.x());
}

bool has_viewpoints(const ObjectCourse& course) {
  return std::ranges::any_of(course.keys,
                             [](const CourseKey& key) { return stated_yaw(*key.view, key.position()).has_value(); });
}

double common_yaw(const ObjectCourse& course) {
  std::vector<const RectangleView*> views;
  for (const CourseKey& key : thinned_keys(course.keys, kShapeKeys)) views.push_back(key.view);
  return yaw_by_shape(views, course.size());
}

ObjectState state_between(const CourseKey& from, const CourseKey& to, double seconds) {
  const double span = to.view->seconds - from.view->seconds;
  const double share = span > 0 ? (seconds - from.view->seconds) / span : 0;
  const double yaw = from.yaw() + share * std::remainder(to.yaw() - from.yaw(), 2 * std::numbers::pi);
  return {.box = {.position = from.position() + share * (to.position() - from.position()),
                  .yaw = std::remainder(yaw, 2 * std::numbers::pi)},
          .velocity = from.velocity() + share * (to.velocity() - from.velocity()),
          .moving = !from.resting || (share > 0 && (!to.resting || from.position() != to.position()))};
}

}  // namespace

ObjectCourse course_of_boxes(const RectangleTrack& track, double spacing_s) {
  ObjectCourse course{.kind = object_kind(track.label)};
  course.log_size = course.kind.size.array().log();
  for (const RectangleView& view : track.views) {
    if (!course.keys.empty() && &view != &track.views.back() &&
        view.seconds - course.keys.back().view->seconds < spacing_s)
      continue;
    const Cuboid box = box_from_rectangle(view, course.kind.size);
    course.keys.push_back({.view = &view, .pose = {box.position.x(), box.position.y(), box.position.z(), box.yaw}});
  }
  difference_velocities(course);
  return course;
}

std::vector<CourseKey> thinned_keys(std::span<const CourseKey> keys, std::size_t count) {
  if (keys.size() <= count) return {keys.begin(), keys.end()};
  std::vector<CourseKey> kept;
  for (std::size_t i = 0; i < count; ++i) kept.push_back(keys[i * (keys.size() - 1) / (count - 1)]);
  return kept;
}

const CourseKey& clearest_key(std::span<const CourseKey> keys) {
  return *std::ranges::max_element(keys, {}, [](const CourseKey& key) {
    return std::pair(std::ranges::count(key.view->cut, false), key.view->extent().y());
  });
}

bool is_mostly_hidden(std::span<const CourseKey> keys) {
  return 2 * std::ranges::count_if(keys, [](const CourseKey& key) { return key.view->shown_height < 1; }) >
         std::ssize(keys);
}

void rescale_course(ObjectCourse& course, double factor) {
  course.log_size.array() += std::log(factor);
  for (CourseKey& key : course.keys) key.pose.head<3>() = key.view->eye() + factor * (key.position() - key.view->eye());
  difference_velocities(course);
}

void difference_velocities(ObjectCourse& course) {
  std::vector<CourseKey>& keys = course.keys;
  const int count = static_cast<int>(keys.size());
  for (int i = 0; i < count; ++i) {
    const auto near = [&](int other) {
      return other >= 0 && other < count && std::abs(other - i) <= kDifferenceReachKeys &&
             (std::abs(other - i) == 1 ||
              std::abs(keys[other].view->seconds - keys[i].view->seconds) <= kDifferenceReachS);
    };
    int first = i;
    int last = i;
    while (near(first - 1)) --first;
    while (near(last + 1)) ++last;
    const double elapsed = keys[last].view->seconds - keys[first].view->seconds;
    if (elapsed > 0) keys[i].motion.head<3>() = (keys[last].position() - keys[first].position()) / elapsed;
  }
}

void orient_course(ObjectCourse& course) {
  const bool stated = has_viewpoints(course);
  const auto heading = [&](const CourseKey& key) -> std::optional<double> {
    if (stated) return stated_yaw(*key.view, key.position());
    return course.kind.moves_itself ? travel_heading(key) : std::nullopt;
  };
  // Yaws are followed modulo a half turn, since things reverse and detectors mistake front for back.
  std::optional<double> yaw;
  for (auto key = course.keys.begin(); !yaw && key != course.keys.end(); ++key) yaw = heading(*key);
  double followed = yaw ? *yaw : common_yaw(course);
  double agreement = 0;
  for (CourseKey& key : course.keys) {
    if (const std::optional<double> own = heading(key)) {
      followed += std::remainder(*own - followed, std::numbers::pi);
      agreement += std::cos(*own - followed);
    }
    key.pose[3] = followed;
  }
  if (agreement < 0)
    for (CourseKey& key : course.keys) key.pose[3] += std::numbers::pi;
}

void face_forward(ObjectCourse& course) {
  if (!course.kind.moves_itself || has_viewpoints(course)) return;
  double forward = 0;
  for (const CourseKey& key : course.keys) forward += key.in_box(key.position() + key.velocity()).x();
  if (forward < 0)
    for (CourseKey& key : course.keys) key.pose[3] += std::numbers::pi;
}

std::vector<ObjectState> course_states(const ObjectCourse& course, const Clip& clip) {
  std::vector<ObjectState> states;
  for (std::size_t i = 0; i < course.keys.size(); ++i) {
    const CourseKey& from = course.keys[i];
    const CourseKey& to = course.keys[std::min(i + 1, course.keys.size() - 1)];
    for (int frame = from.view->frame; frame < std::max(to.view->frame, from.view->frame + 1); ++frame) {
      ObjectState& state = states.emplace_back(state_between(from, to, clip.frames[frame].seconds));
      state.frame = frame;
      state.box.size = course.size();
    }
  }
  return states;
}

}  // namespace lastseen
