#include "perception/motion/lifting/stillness.h"

#include <algorithm>

#include "perception/motion/lifting/own_features.h"

namespace lastseen {

namespace {

/// Features are compared over this long, in which a slow push shows and poses drift little.
constexpr double kWitnessSpanS = 1;
/// What poses and calibration may shift a still feature by.
constexpr double kStillFeatureSlackRad = 0.015;
constexpr int kFewestWitnesses = 3;
/// The rest may be background, which shows through a chair or a bicycle.
constexpr double kMovingWitnessShare = 0.4;
constexpr int kFewestMovingKeys = 2;
/// Of each edge, as a share of the rectangle: a thing has left its place a little before it is quite clear of it.
constexpr double kPlaceMarginShare = 0.15;
constexpr int kMostStrayKeysInRow = 2;
constexpr double kMostStillGrowth = 1.3;

struct DepthRange {
  double near = 0;
  double far = 0;
};

/// What the features say of the time up to one key.
struct Testimony {
  int moved = 0;
  int stayed = 0;
  int denied = 0;  ///< They stayed, and would have shown the course's step.

  bool shows_motion() const { return moved >= kFewestWitnesses && moved >= kMovingWitnessShare * (moved + stayed); }
};

Vec3 in_camera_of(const RectangleView& view, const Vec3& point) {
  return view.map_from_camera.linear().transpose() * (point - view.eye());
}

DepthRange measured_range(const Keypoint& feature, const Clip& clip) {
  const double slack = 2 * deviation_at_depth(feature.depth, clip) + kStillFeatureSlackRad * feature.depth;
  return {std::max(feature.depth - slack, feature.depth / 2.0), feature.depth + slack};
}

/// Whether a point on one view's ray, if it took this step, can be the feature that a later view shows.
bool can_become(const RectangleView& from, const Keypoint& before, DepthRange depths, const Vec3& step,
                const RectangleView& to, const Keypoint& after, const Clip& clip) {
  const Vec3 ray = from.ray(before.pixel.cast<double>());
  const Vec3 near = in_camera_of(to, from.eye() + step + depths.near * ray);
  const Vec3 far = in_camera_of(to, from.eye() + step + depths.far * ray);
  if (before.depth > 0 && after.depth > 0) {
    const DepthRange later = measured_range(after, clip);
    if (later.far < near.z() || later.near > far.z()) return false;
  }
  const Vec3 seen = in_camera_of(to, to.eye() + to.ray(after.pixel.cast<double>())).normalized() - near.normalized();
  const Vec3 line = far.normalized() - near.normalized();
  const double share = line.isZero() ? 0 : std::clamp(seen.dot(line) / line.squaredNorm(), 0.0, 1.0);
  return (seen - share * line).norm() < kStillFeatureSlackRad;
}

/// The depths at which a still feature may be; nothing if it is measured to lie off the object.
std::optional<DepthRange> witness_depths(const ObjectCourse& course, const CourseKey& key, const Keypoint& feature,
                                         const Clip& clip) {
  constexpr double kHorizonFactor = 1e3;
  constexpr double kHiddenRangeFactor = 3;
  const double depth = key.view->depth_of(key.position());
  if (feature.depth > 0) {
    const DepthRange measured = measured_range(feature, clip);
    const double reach = course.size().norm();
    if (course.has_depth && (measured.near > depth + reach || measured.far < depth - reach)) return std::nullopt;
    return measured;
  }
  if (course.has_depth || depth <= 0) return std::nullopt;
  if (is_mostly_still(course.kind)) return DepthRange{depth / kHiddenRangeFactor, depth * kHorizonFactor};
  const double factor = std::exp(2 * course.kind.spread.z());
  return DepthRange{depth / factor, depth * factor};
}

Testimony testimony_at(const ObjectCourse& course, std::size_t index, const Clip& clip) {
  const CourseKey& to = course.keys[index];
  std::size_t first = index - 1;
  while (first > 0 && to.view->seconds - course.keys[first - 1].view->seconds <= kWitnessSpanS) --first;
  Testimony testimony;
  for (const Keypoint& after : to.view->features) {
    if (lies_in_any(to.view->passers, after.pixel.cast<double>())) continue;
    for (const CourseKey& from : std::span(course.keys).subspan(first, index - first)) {
      const auto before = std::ranges::find(from.view->features, after.id, &Keypoint::id);
      if (before == from.view->features.end()) continue;
      const std::optional<DepthRange> depths = witness_depths(course, from, *before, clip);
      if (!depths) continue;
      const auto fits = [&](const Vec3& step) {
        return can_become(*from.view, *before, *depths, step, *to.view, after, clip);
      };
      const bool stayed = fits(Vec3::Zero());
      ++(stayed ? testimony.stayed : testimony.moved);
      if (stayed && !fits(to.position() - from.position())) ++testimony.denied;
      break;
    }
  }
  return testimony;
}

bool may_show(const RectangleView& view, const Vec3& point) {
  const Vec3 seen = in_camera_of(view, point);
  if (seen.z() <= 0) return false;
  const Vec2 pixel = view.camera.project(seen.cast<float>()).cast<double>();
  for (int edge = 0; edge < 4; ++edge) {
    const double inside = (pixel[edge % 2] - view.edges[edge]) * (edge < 2 ? 1 : -1);
    if (!view.cut[edge] && inside < kPlaceMarginShare * view.extent()[edge % 2]) return false;
  }
  return true;
}

/// Whether both sides of the rectangles grow or shrink more than a thing at this point would. What stands in front
/// mostly takes from one.
bool outgrows(std::span<const CourseKey> keys, const Vec3& point) {
  constexpr std::size_t kEndKeys = 3;
  std::vector<Eigen::Array2d> sizes;
  for (const CourseKey& key : keys)
    if (key.view->spans(0) && key.view->spans(1)) sizes.emplace_back(key.view->extent() * key.view->depth_of(point));
  if (sizes.size() < 2 * kEndKeys) return false;
  Eigen::Array2d first = Eigen::Array2d::Zero();
  Eigen::Array2d last = Eigen::Array2d::Zero();
  for (std::size_t i = 0; i < kEndKeys; ++i) {
    first = first.max(sizes[i]);
    last = last.max(sizes[sizes.size() - 1 - i]);
  }
  return (last > kMostStillGrowth * first).all() || (first > kMostStillGrowth * last).all();
}

bool shows_throughout(std::span<const CourseKey> keys, const Vec3& point) {
  int in_row = 0;
  std::size_t strays = 0;
  for (const CourseKey& key : keys) {
    in_row = may_show(*key.view, point) ? 0 : in_row + 1;
    strays += in_row > 0 ? 1 : 0;
    if (in_row > kMostStrayKeysInRow) return false;
  }
  return 4 * strays <= keys.size() && !outgrows(keys, point);
}

/// Whether some point of the map, at about the object's range, stays inside its rectangles.
bool keeps_place(const ObjectCourse& course) {
  constexpr int kPixelSteps = 3;
  constexpr int kDepthSteps = 12;
  const CourseKey& key = clearest_key(course.keys);
  const RectangleView& view = *key.view;
  const double depth = view.depth_of(key.position());
  const double log_reach = course.has_depth ? 0.3 : 0.2 + 2 * course.kind.spread.z();
  for (int step = -kDepthSteps; step <= kDepthSteps; ++step)
    for (int x = -kPixelSteps; x <= kPixelSteps; ++x)
      for (int y = -kPixelSteps; y <= kPixelSteps; ++y) {
        const Vec2 pixel = view.centre() + view.extent().cwiseProduct(Vec2(x, y)) / (3 * kPixelSteps);
        const Vec3 point = view.eye() + depth * std::exp(log_reach * step / kDepthSteps) * view.ray(pixel);
        if (shows_throughout(course.keys, point)) return true;
      }
  return false;
}

/// Whether a vehicle, watched for a while, got no farther than an error of its range would take it.
bool only_creeps(const ObjectCourse& course) {
  constexpr double kRangeErrorShare = 0.05;
  const CourseKey& first = course.keys.front();
  return course.kind.vehicle && course.keys.back().view->seconds - first.view->seconds >= kWitnessSpanS &&
         std::ranges::all_of(course.keys, [&](const CourseKey& key) {
           return (key.position() - first.position()).norm() <
                  kRangeErrorShare * (key.position() - key.view->eye()).norm();
         });
}

}  // namespace

bool is_mostly_still(const ObjectKind& kind) {
  return !kind.moves_itself || kind.name == "bicycle" || kind.name == "motorcycle" || kind.name == "scooter";
}

bool is_motion_unfounded(const ObjectCourse& course, const Clip& clip) {
  int moving_in_row = 0;
  int moved = 0;
  int stayed = 0;
  int denied = 0;
  for (std::size_t i = 1; i < course.keys.size(); ++i) {
    const Testimony testimony = testimony_at(course, i, clip);
    moving_in_row = testimony.shows_motion() ? moving_in_row + 1 : 0;
    if (moving_in_row == kFewestMovingKeys) return false;
    moved += testimony.moved;
    stayed += testimony.stayed;
    denied += testimony.denied;
  }
  const int against = only_creeps(course) ? stayed : denied;
  if (!is_mostly_still(course.kind) && against < std::max(kFewestWitnesses, 2 * moved)) return false;
  return keeps_place(course);
}

}  // namespace lastseen
