#include "perception/motion/known/follower.h"

#include <numbers>
#include <utility>

#include "core/linear_algebra.h"

namespace lastseen::known {

namespace {

/// The search by keypoints costs as much as many frames of tracking.
constexpr double kSearchEveryS = 0.5;
constexpr double kLessonEveryS = 0.5;
constexpr double kHealthToTeach = 0.5;
/// How far around a guess the edges can find an object: a share of its radius, and an angle.
constexpr double kWidestShare = 0.25;
constexpr double kWidestRad = 0.12;

UncertainPose within_reach(UncertainPose guess, double radius) {
  const TwistMatrix widest = covariance_of(kWidestShare * radius, kWidestRad);
  guess.covariance =
      inverse_of_symmetric(inverse_of_symmetric(guess.covariance + 1e-4 * widest) + inverse_of_symmetric(widest));
  return guess;
}

UncertainPose roughly(const Pose& pose, double radius) {
  return {pose, covariance_of(kWidestShare * radius / 3, kWidestRad / 2)};
}

}  // namespace

Follower::Follower(const std::vector<KnownObject>& objects, const std::vector<EdgeModel>& models,
                   const KnownOptions& options, Load load)
    : objects_(&objects),
      models_(&models),
      options_(options),
      load_(std::move(load)),
      map_(static_cast<int>(objects.size())) {
  for (std::size_t i = 0; i < objects.size(); ++i)
    targets_.push_back({EdgeTracker(models[i], options.particles), Finder(objects[i])});
}

void Follower::see(EdgeImage image) {
  const std::optional<OdometryStep>& step = map_.node().step;
  const Pose motion = step && options_.feedback ? step->previous_from_camera : Pose::Identity();
  const int count = static_cast<int>(targets_.size());
  std::vector<LandmarkMap::Measurement> followed;
  for (int object = 0; object < count; ++object) {
    const std::optional<Hypothesis>& held = targets_[object].held = follow(object, image, motion);
    if (held) followed.push_back({object, held->camera_from_body, held->health});
  }
  map_.measure(followed);
  // Those that were followed have placed the camera, which narrows the search for the rest.
  for (int object = 0; object < count; ++object) {
    Target& target = targets_[object];
    if (target.held) continue;
    target.held = from_map(object, image);
    if (!target.held) target.held = from_search(object, image);
    if (target.held) map_.measure({{object, target.held->camera_from_body, target.held->health}});
  }
  for (int object = 0; object < count; ++object) teach(object, image);
  before_ = std::move(image);
}

std::optional<Hypothesis> Follower::follow(int object, const EdgeImage& image, const Pose& previous_from_camera) {
  Target& target = targets_[object];
  if (!target.held || !before_) return std::nullopt;
  const Pose last = target.held->camera_from_body.pose;
  target.last_seen = last;
  std::optional<Hypothesis> next =
      target.tracker.follow(*target.held, *before_, image, previous_from_camera.inverse() * last);
  if (!next || !options_.feedback || map_.compatible(object, next->camera_from_body)) return next;
  // Either the tracker has slid off or the object is moving, and the image decides.
  std::optional<Hypothesis> reset = from_map(object, image);
  return reset && reset->health >= next->health ? reset : next;
}

std::optional<Hypothesis> Follower::from_map(int object, const EdgeImage& image) {
  const double radius = (*models_)[object].radius;
  const std::optional<Pose>& last_seen = targets_[object].last_seen;
  if (last_seen && !options_.feedback) return acquire(object, image, roughly(*last_seen, radius));
  const std::optional<UncertainPose> expected = map_.expected(object);
  if (!expected) return std::nullopt;
  std::optional<Hypothesis> found = acquire(object, image, within_reach(*expected, radius));
  if (found && !map_.compatible(object, found->camera_from_body)) return std::nullopt;
  return found;
}

std::optional<Hypothesis> Follower::from_search(int object, const EdgeImage& image) {
  Target& target = targets_[object];
  if (map_.node().seconds < target.next_search_s) return std::nullopt;
  target.next_search_s = map_.node().seconds + kSearchEveryS;
  const EdgeModel& model = (*models_)[object];
  std::vector<Pose> taken = twins_of(object);
  for (Pose& pose : taken) pose = pose * model.object_from_body.inverse();
  const std::optional<Pose> pose = target.finder.find(image.grey, image.depth, image.camera, taken);
  if (!pose) return from_other_up(object, image);
  std::optional<Hypothesis> found = acquire(object, image, roughly(*pose * model.object_from_body, model.radius), true);
  if (found && !map_.node().placed && !map_.expected(object)) look_back(object, *found, image);
  return found;
}

/// Exporters and loaders turn meshes between y up and z up unasked, so a starting pose is often a quarter turn off.
std::optional<Hypothesis> Follower::from_other_up(int object, const EdgeImage& image) {
  const std::optional<UncertainPose> expected = map_.expected(object);
  if (!expected || !map_.node().placed || !map_.survey().measurements[object].empty()) return std::nullopt;
  const EdgeModel& model = (*models_)[object];
  std::optional<Hypothesis> best;
  for (const double radians : {std::numbers::pi / 2, -std::numbers::pi / 2}) {
    const Pose turn =
        model.object_from_body.inverse() * Eigen::AngleAxisd(radians, Vec3::UnitX()) * model.object_from_body;
    std::optional<Hypothesis> found =
        acquire(object, image, within_reach(*expected * UncertainPose{turn}, model.radius));
    if (found && (!best || found->health > best->health)) best = std::move(found);
  }
  return best;
}

std::optional<Hypothesis> Follower::acquire(int object, const EdgeImage& image, const UncertainPose& guess,
                                            bool recognised) {
  // A starting pose speaks for the first image only.
  const bool vouched = recognised || !before_ || targets_[object].last_seen;
  std::optional<Hypothesis> found = targets_[object].tracker.acquire(image, guess, vouched);
  if (!found) return std::nullopt;
  const Vec3 place = found->camera_from_body.pose.translation();
  for (const Pose& twin : twins_of(object))
    if ((twin.translation() - place).norm() < kWidestShare * (*models_)[object].radius) return std::nullopt;
  return found;
}

std::vector<Pose> Follower::twins_of(int object) const {
  std::vector<Pose> twins;
  for (int other = 0; other < std::ssize(targets_); ++other) {
    const std::optional<Hypothesis>& held = targets_[other].held;
    if (other != object && held && (*objects_)[other].name == (*objects_)[object].name)
      twins.push_back(held->camera_from_body.pose);
  }
  return twins;
}

/// Only a frame with a pose can put an object on the map, so it is followed backwards to the last of those.
void Follower::look_back(int object, const Hypothesis& found, const EdgeImage& image) {
  const std::vector<PoseNode>& nodes = map_.survey().nodes;
  const int now = static_cast<int>(nodes.size()) - 1;
  const int floor = std::exchange(looked_back_to_, now);
  std::vector<PoseMeasurement> measurements;
  std::optional<Hypothesis> held = found;
  std::optional<EdgeImage> later;
  for (int frame = now - 1; frame >= 0 && (frame >= floor || floor == now); --frame) {
    std::optional<EdgeImage> earlier = load_(frame);
    if (!earlier) continue;
    held = targets_[object].tracker.follow(*held, later ? *later : image, *earlier, held->camera_from_body.pose);
    if (!held) return;
    measurements.push_back({.frame = frame, .camera_from_body = held->camera_from_body, .health = held->health});
    if (nodes[frame].placed) return map_.trace(object, {measurements.rbegin(), measurements.rend()});
    later = std::move(earlier);
  }
}

void Follower::teach(int object, const EdgeImage& image) {
  Target& target = targets_[object];
  if (!target.held || target.held->health < kHealthToTeach || map_.node().seconds < target.next_lesson_s) return;
  target.next_lesson_s = map_.node().seconds + kLessonEveryS;
  target.finder.learn(image.grey, image.camera,
                      target.held->camera_from_body.pose * (*models_)[object].object_from_body.inverse());
}

std::vector<Rectangle> Follower::moving_rectangles() const {
  std::vector<Rectangle> rectangles;
  for (int object = 0; object < std::ssize(targets_); ++object) {
    const std::optional<Hypothesis>& held = targets_[object].held;
    if (!held || !before_ || map_.rests(object)) continue;
    const Point middle = held->camera_from_body.pose.translation().cast<float>();
    const Pixel pixel = before_->camera.project(middle);
    const double reach = (*models_)[object].radius * before_->camera.fx / middle.z();
    rectangles.push_back({{}, 1, pixel.x() - reach, pixel.y() - reach, pixel.x() + reach, pixel.y() + reach});
  }
  return rectangles;
}

}  // namespace lastseen::known
