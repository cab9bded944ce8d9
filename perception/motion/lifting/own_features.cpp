#include "perception/motion/lifting/own_features.h"

#include <algorithm>
#include <limits>
#include <unordered_map>

namespace lastseen {

namespace {

constexpr double kDisparityDeviationPx = 0.4;
constexpr double kDepthSensorDeviationPerM2 = 0.003;
constexpr double kDepthFloorShare = 0.005;
/// How far a box that was fitted to rectangles alone is off, as shares of its range and of its footprint.
constexpr double kFitRangeShare = 0.03;
constexpr double kFitFootprintShare = 0.2;
constexpr double kGroundShare = 0.08;
constexpr double kLogScaleStep = 0.01;
constexpr double kScaleReachSpreads = 5;
constexpr double kLeastAgreement = 2.5;
constexpr std::size_t kScaleKeys = 60;
constexpr std::size_t kFeaturesInKey = 12;
/// A feature without depth that slides this share of the box's diagonal over it belongs to something else.
constexpr double kMostSlideShare = 0.15;

/// A feature whose ray meets the box, clear of the ground and of what stands in front.
struct BoxHit {
  Keypoint keypoint;
  Vec3 in_box;
  double log_ratio = 0;  ///< Of the measured depth to the box's, if there is one.
  double tolerance = 0;  ///< The deviation of that ratio for a point of the object.
  double centrality = 0;
};

std::vector<BoxHit> box_hits(const ObjectCourse& course, const CourseKey& key, const Clip& clip) {
  const Vec3 size = course.size();
  const RectangleView& view = *key.view;
  std::vector<BoxHit> hits;
  for (const Keypoint& feature : view.features) {
    const Vec2 pixel = feature.pixel.cast<double>();
    const std::optional<double> depth = entry_depth(key, size, pixel);
    // Furniture's rectangles are mostly gaps, and a measured depth tells what is seen through them.
    if (!depth || lies_in_any(feature.depth > 0 ? view.passers : view.covers, pixel)) continue;
    BoxHit hit{.keypoint = feature, .in_box = key.in_box(view.eye() + *depth * view.ray(pixel))};
    if (hit.in_box.z() < (kGroundShare - 0.5) * size.z()) continue;
    hit.centrality = std::exp(-4 * (pixel - view.centre()).cwiseQuotient(view.extent()).squaredNorm());
    if (feature.depth > 0) {
      const double recess = course.kind.hollow / 2 * std::max(0.0, view.depth_of(key.position()) - *depth);
      hit.log_ratio = std::log(feature.depth / (*depth + recess));
      hit.tolerance =
          std::hypot(kFitRangeShare, (kFitFootprintShare * std::sqrt(size.x() * size.y()) + recess / 2) / *depth,
                     deviation_at_depth(feature.depth, clip) / feature.depth);
    }
    hits.push_back(hit);
  }
  return hits;
}

}  // namespace

double deviation_at_depth(double depth, const Clip& clip) {
  const double per_m2 =
      clip.baseline > 0 ? kDisparityDeviationPx / (clip.camera.fx * clip.baseline) : kDepthSensorDeviationPerM2;
  return per_m2 * depth * depth + kDepthFloorShare * depth;
}

std::optional<double> entry_depth(const CourseKey& key, const Vec3& size, const Vec2& pixel) {
  const Vec3 eye = key.in_box(key.view->eye());
  const Vec3 step = Eigen::AngleAxisd(-key.yaw(), Vec3::UnitZ()) * key.view->ray(pixel);
  const Eigen::Array3d low = (-size / 2 - eye).array() / step.array();
  const Eigen::Array3d high = (size / 2 - eye).array() / step.array();
  const double enters = low.min(high).maxCoeff();
  if (enters > 0 && enters <= low.max(high).minCoeff()) return enters;
  return std::nullopt;
}

std::optional<double> scale_by_depth(const ObjectCourse& course, const Clip& clip) {
  constexpr double kMostTolerance = 0.25;
  std::vector<BoxHit> hits;
  for (const CourseKey& key : thinned_keys(course.keys, kScaleKeys))
    for (const BoxHit& hit : box_hits(course, key, clip))
      if (hit.keypoint.depth > 0 && hit.tolerance < kMostTolerance) hits.push_back(hit);

  // The top of a thing says less about its size than all of it does.
  constexpr double kHiddenSpreadFactor = 2.5;
  const double spread = course.kind.spread.mean() * (is_mostly_hidden(course.keys) ? kHiddenSpreadFactor : 1);
  const int steps = static_cast<int>(kScaleReachSpreads * spread / kLogScaleStep);
  int best = steps;
  double best_agreement = 0;
  double best_merit = 0;
  for (int step = -steps; step <= steps; ++step) {
    const double log_scale = step * kLogScaleStep;
    double agreement = 0;
    for (const BoxHit& hit : hits) {
      // Tukey's biweight, which reaches zero at two deviations.
      const double closeness = 1 - std::pow((hit.log_ratio - log_scale) / (2 * hit.tolerance), 2);
      if (closeness > 0) agreement += hit.centrality * closeness * closeness;
    }
    // The prior is tempered, so that it chooses between clusters more than it shifts them.
    const double merit = agreement * std::exp(-std::pow((course.log_scale() + log_scale) / spread, 2) / 8);
    if (merit > best_merit) {
      best = step;
      best_merit = merit;
      best_agreement = agreement;
    }
  }
  if (best_agreement < kLeastAgreement || std::abs(best) == steps) return std::nullopt;
  return std::exp(best * kLogScaleStep);
}

bool lies_beyond_measured(const ObjectCourse& course, const Clip& clip) {
  constexpr int kFewestDepths = 3;
  int votes = 0;
  for (const CourseKey& key : course.keys) {
    const RectangleView& view = *key.view;
    const double front = view.depth_of(key.position()) - course.size().norm() / 2;
    int count = 0;
    bool reached = false;
    for (const Keypoint& feature : view.features) {
      if (feature.depth <= 0 || lies_in_any(view.passers, feature.pixel.cast<double>())) continue;
      ++count;
      reached = reached || feature.depth * (1 + kFitRangeShare) + 3 * deviation_at_depth(feature.depth, clip) > front;
    }
    if (reached || count >= kFewestDepths) votes += reached ? -1 : 1;
  }
  return votes > 0;
}

void choose_own_features(ObjectCourse& course, const Clip& clip) {
  struct Record {
    Eigen::AlignedBox3d places;
    int votes = 0;  ///< Depths on the box, less those off it.
  };
  const Vec3 size = course.size();
  const auto on_box = [](const BoxHit& hit) { return std::abs(hit.log_ratio) < 2 * hit.tolerance; };
  std::unordered_map<std::int64_t, Record> records;
  for (const CourseKey& key : course.keys)
    for (const BoxHit& hit : box_hits(course, key, clip)) {
      Record& record = records[hit.keypoint.id];
      record.places.extend(hit.in_box);
      if (hit.keypoint.depth > 0) record.votes += on_box(hit) ? 1 : -1;
    }

  for (CourseKey& key : course.keys) {
    key.features.clear();
    for (const BoxHit& hit : box_hits(course, key, clip)) {
      if (key.features.size() == kFeaturesInKey) break;
      const Record& record = records[hit.keypoint.id];
      const bool stays = record.places.diagonal().norm() < kMostSlideShare * size.norm();
      if (course.has_depth && hit.keypoint.depth > 0) {
        if (on_box(hit) && record.votes > 0)
          key.features.push_back({hit.keypoint, deviation_at_depth(hit.keypoint.depth, clip)});
      } else if (course.has_depth ? record.votes > 0 : stays && record.votes >= 0) {
        key.features.push_back({hit.keypoint});
      }
    }
  }
}

}  // namespace lastseen
