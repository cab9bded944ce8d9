#include "perception/motion/lifting/rests.h"

#include <algorithm>
#include <numbers>

namespace lastseen {

namespace {

constexpr std::size_t kRestFitKeys = 30;
constexpr int kRestYawStarts = 4;
constexpr double kShortestRestS = 1;
constexpr double kFixingParallaxRad = 0.1;
constexpr double kHiddenFixingParallaxRad = 0.25;
/// How much worse than the moving course, in squared deviations for each key, a resting box may fit: on average, and
/// over a few keys in a row. Things that do not move by themselves get more.
constexpr double kMeanRestExcess = 3;
constexpr double kLocalRestExcess = 14;
constexpr std::size_t kLocalRestKeys = 5;
constexpr double kInertRestFactor = 2;
constexpr double kUsualKeyMisfit = 2;
constexpr double kMostJitter = 3;
/// A single camera cannot tell steady motion along its own path from rest at another scale, except by the size.
/// Vehicles are often parked and vary widely, whereas walkers mostly walk.
constexpr double kRestSizeExcess = 14;
constexpr double kWalkerRestSizeExcess = 4;

struct RestStretch {
  std::span<CourseKey> keys;
  RestingBox box;
};

double parallax_at(std::span<const CourseKey> keys, const Vec3& position) {
  Eigen::AlignedBox3d directions;
  for (const CourseKey& key : keys)
    if (key.view->shows_size()) directions.extend((position - key.view->eye()).normalized());
  return directions.isEmpty() ? 0 : directions.diagonal().norm();
}

/// The key where the box is best seen, moved along its ray to where the others' rays pass if `triangulate`.
RestingBox resting_start(const ObjectCourse& course, std::span<const CourseKey> keys, bool triangulate) {
  const CourseKey& clearest = clearest_key(keys);
  RestingBox start{clearest.pose, course.log_size};
  if (!triangulate) return start;
  const Vec3 eye = clearest.view->eye();
  const Vec3 toward = clearest.position() - eye;
  double along = 0;
  double squared = 0;
  for (const CourseKey& key : keys) {
    const Vec3 ray = (key.position() - key.view->eye()).normalized();
    along += ray.cross(toward).dot(ray.cross(key.view->eye() - eye));
    squared += ray.cross(toward).squaredNorm();
  }
  if (along <= 0 || squared < std::pow(kFixingParallaxRad / 4, 2) * toward.squaredNorm() * keys.size()) return start;
  start.pose.head<3>() = eye + toward * along / squared;
  start.log_size.array() += std::log(along / squared);
  return start;
}

RestingBox best_resting_box(const ObjectCourse& course, std::span<const CourseKey> all, const AdjustmentTerms& terms) {
  const std::vector<CourseKey> keys = thinned_keys(all, kRestFitKeys);
  const RestingBox first = resting_start(course, keys, !course.has_depth && !course.kind.tells_range());
  RestingBox best;
  for (int i = 0; i < kRestYawStarts; ++i) {
    RestingBox box = first;
    box.pose[3] += std::numbers::pi * i / kRestYawStarts;
    box = adjust_resting(course.kind, keys, box, terms);
    if (i == 0 || box.cost < best.cost) best = box;
  }
  // A box is the same after a half turn, and the course knows which end is the front.
  best.pose[3] = first.pose[3] + std::remainder(best.pose[3] - first.pose[3], std::numbers::pi);
  return best;
}

bool explains_keys(const RestingBox& box, const ObjectCourse& course, std::span<const CourseKey> keys, bool surfaces) {
  const bool walker = course.kind.moves_itself && !course.kind.vehicle;
  if (size_misfit(course.kind, box.log_size) - size_misfit(course.kind, course.log_size) >
      (walker ? kWalkerRestSizeExcess : kRestSizeExcess))
    return false;
  std::vector<double> sums{0};
  std::vector<double> moving;
  for (const CourseKey& key : keys) {
    moving.push_back(key_misfit(course.kind, key, key.pose, course.log_size, surfaces));
    sums.push_back(sums.back() + key_misfit(course.kind, key, box.pose, box.log_size, surfaces) - moving.back());
  }
  // A course follows part of a detector's jitter, and so gains more over one box the more there is.
  std::ranges::sort(moving);
  const double jitter = std::clamp(moving[moving.size() / 2] / kUsualKeyMisfit, 1.0, kMostJitter);
  const double factor = jitter * (course.kind.moves_itself ? 1 : kInertRestFactor);
  for (std::size_t i = kLocalRestKeys; i < sums.size(); ++i)
    if (sums[i] - sums[i - kLocalRestKeys] > factor * kLocalRestExcess * kLocalRestKeys) return false;
  return sums.back() <= factor * kMeanRestExcess * keys.size();
}

/// What the key's speed is to that which a resting object could seem to have.
double relative_speed(const ObjectCourse& course, const CourseKey& key) {
  const CourseKey& before = &key == &course.keys.front() ? key : (&key)[-1];
  const CourseKey& after = &key == &course.keys.back() ? key : (&key)[1];
  const double elapsed = after.view->seconds - before.view->seconds;
  const double camera_speed = elapsed > 0 ? (after.view->eye() - before.view->eye()).norm() / elapsed : 0;
  // An error of scale lends the object that share of the camera's speed.
  constexpr double kMeasuredScaleError = 0.02;
  const double scale_error = course.has_depth ? kMeasuredScaleError : course.kind.spread.z();
  return key.velocity().norm() / (resting_speed(course.size()) + scale_error * camera_speed);
}

/// Tries each run of slow keys, and looks within those that fail for slower ones.
void find_rests(const ObjectCourse& course, std::span<CourseKey> keys, const AdjustmentTerms& terms, double limit,
                std::vector<RestStretch>& rests) {
  constexpr double kLowestLimit = 0.2;
  const auto slow = [&](const CourseKey& key) { return relative_speed(course, key) < limit; };
  for (auto begin = std::ranges::find_if(keys, slow); begin != keys.end();) {
    const auto end = std::find_if_not(begin, keys.end(), slow);
    const std::span<CourseKey> run(begin, end);
    begin = std::find_if(end, keys.end(), slow);
    if (run.back().view->seconds - run.front().view->seconds < kShortestRestS) continue;
    const RestingBox box = best_resting_box(course, run, terms);
    if (explains_keys(box, course, run, terms.surfaces))
      rests.push_back({run, box});
    else if (limit / 2 > kLowestLimit)
      find_rests(course, run, terms, limit / 2, rests);
  }
}

void put_at_rest(std::span<CourseKey> keys, const RestingBox& box) {
  for (CourseKey& key : keys) {
    key.pose = box.pose;
    key.motion.setZero();
    key.resting = true;
  }
}

}  // namespace

double resting_speed(const Vec3& size) {
  constexpr double kSizesPerSecond = 0.15;
  constexpr double kSlowestMps = 0.08;
  constexpr double kFastestMps = 0.5;
  return std::clamp(kSizesPerSecond * size.maxCoeff(), kSlowestMps, kFastestMps);
}

bool rest_throughout(ObjectCourse& course, const AdjustmentTerms& terms) {
  const RestingBox box = best_resting_box(course, course.keys, terms);
  if (!explains_keys(box, course, course.keys, terms.surfaces)) return false;
  course.log_size = box.log_size;
  put_at_rest(course.keys, box);
  return true;
}

void impose_rest(ObjectCourse& course, const AdjustmentTerms& terms) {
  const RestingBox box = best_resting_box(course, course.keys, terms);
  course.log_size = box.log_size;
  put_at_rest(course.keys, box);
}

bool rest_in_stretches(ObjectCourse& course, const AdjustmentTerms& terms) {
  std::vector<RestStretch> rests;
  find_rests(course, course.keys, terms, 1, rests);
  if (rests.empty()) return false;

  const auto parallax = [](const RestStretch& rest) { return parallax_at(rest.keys, rest.box.pose.head<3>()); };
  const RestStretch& widest = *std::ranges::max_element(rests, {}, parallax);
  if (!course.has_depth && parallax(widest) > kFixingParallaxRad) {
    rescale_course(course, std::exp((widest.box.log_size - course.log_size).mean()));
    course.log_size = widest.box.log_size;
  }
  AdjustmentTerms held = terms;
  held.hold_size = true;
  for (RestStretch& rest : rests) {
    rest.box.log_size = course.log_size;
    // A vehicle cannot turn on the spot, so the way that it came or left tells its yaw better than its outline does.
    if (course.kind.vehicle) rest.box.pose[3] = rest.keys[rest.keys.size() / 2].yaw();
    put_at_rest(rest.keys, adjust_resting(course.kind, thinned_keys(rest.keys, kRestFitKeys), rest.box, held));
  }
  adjust_course(course, held);
  return true;
}

bool is_triangulated(const ObjectCourse& course) {
  for (auto begin = course.keys.begin(); begin != course.keys.end();) {
    const auto end =
        std::find_if(begin + 1, course.keys.end(), [&](const CourseKey& key) { return key.pose != begin->pose; });
    const double needed = is_mostly_hidden({begin, end}) ? kHiddenFixingParallaxRad : kFixingParallaxRad;
    if (begin->resting && parallax_at({begin, end}, begin->position()) > needed) return true;
    begin = end;
  }
  return false;
}

}  // namespace lastseen
