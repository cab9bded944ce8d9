#include "change_detection/depth/view.h"

#include <algorithm>
#include <cmath>

namespace lastseen {
namespace {

constexpr float kRounding = 0.5F;
constexpr float kNearestM = 0.1F;
constexpr float kDeviations = 2.2F;
constexpr float kCoveredWithinM = 0.08F;
constexpr float kRaggedEdgeM = 0.004F;
/// The nearest of many noisy readings is too near, so a ray's neighbours get only this share of its tolerance.
constexpr float kNeighbourTolerance = 0.75F;

/// Each block becomes its mean, or its nearest reading where it spans an edge. `Factor` is an int or a constant.
template <class Factor>
RangeImage reduce_by(const DepthImage& depth, Factor factor) {
  RangeImage range(depth.width / factor, depth.height / factor);
  for (int v = 0; v < range.height; ++v) {
    for (int u = 0; u < range.width; ++u) {
      float nearest = 1e9F;
      float sum = 0;
      float count = 0;
      for (int row = 0; row < factor; ++row) {
        for (int column = 0; column < factor; ++column) {
          const float value = depth(u * factor + column, v * factor + row);
          nearest = std::min(nearest, value > 0 ? value : 1e9F);
          sum += value;
          count += value > 0 ? 1 : 0;
        }
      }
      const float mean = sum / std::max(count, 1.0F);
      const float value = mean < 1.012F * nearest ? mean : nearest;
      const bool valid = 2 * count >= static_cast<float>(factor * factor) && value < 65;
      range(u, v) = static_cast<std::uint16_t>(static_cast<int>(valid ? value * 1000 + kRounding : 0));
    }
  }
  return range;
}

}  // namespace

int reduction(const Camera& camera) {
  const double pixels = static_cast<double>(camera.width) * camera.height;
  return std::clamp(static_cast<int>(std::ceil(std::sqrt(pixels / 110'000))), 1,
                    std::max(1, std::min(camera.width, camera.height) / 8));
}

RangeImage reduce_depth(const DepthImage& depth, int factor) {
  return factor == 2 ? reduce_by(depth, std::integral_constant<int, 2>()) : reduce_by(depth, factor);
}

View::View(KeyFrame key, std::shared_ptr<const RangeImage> range)
    : key_(std::make_shared<const KeyFrame>(std::move(key))),
      camera_(key_->frame.camera.reduced(reduction(key_->frame.camera))),
      camera_from_local_(key_->local_from_camera.inverse()),
      unit_m_(0.001F * key_->depth_scale),
      reach_m_(1.05F * key_->farthest_m + 0.3F),
      range_(std::move(range)) {}

View View::with(std::shared_ptr<const RangeImage> range) const {
  View view = *this;
  view.range_ = std::move(range);
  return view;
}

Views views_of(const std::vector<KeyFrame>& keys) { return Views(keys.begin(), keys.end()); }

bool View::sees(const Point& point, float margin) const {
  const Point seen = camera_from_local_ * point;
  if (!(seen.z() > kNearestM) || seen.z() > reach_m_) return false;
  const Eigen::Vector2f at = camera_.project(seen);
  return at.x() > -margin && at.y() > -margin && at.x() < static_cast<float>(camera_.width - 1) + margin &&
         at.y() < static_cast<float>(camera_.height - 1) + margin;
}

bool View::may_see(const Point& centre, float radius, float margin) const {
  const Point seen = camera_from_local_ * centre;
  const auto beyond = [&](float offset, float focal, float pixels) {
    const float slope = (pixels + margin) / focal;
    return offset - slope * seen.z() > radius * std::hypot(1.0F, slope);
  };
  return seen.z() > -radius && seen.z() - radius < reach_m_ && !beyond(-seen.x(), camera_.fx, camera_.cx) &&
         !beyond(seen.x(), camera_.fx, static_cast<float>(camera_.width) - camera_.cx) &&
         !beyond(-seen.y(), camera_.fy, camera_.cy) &&
         !beyond(seen.y(), camera_.fy, static_cast<float>(camera_.height) - camera_.cy);
}

std::optional<int> View::pixel_of(const Point& point) const {
  if (!sees(point, 0.49F)) return std::nullopt;
  const Eigen::Vector2f at = camera_.project(camera_from_local_ * point);
  return static_cast<int>(std::lrint(at.y()) * camera_.width + std::lrint(at.x()));
}

Ray View::cast(const Reading& reading, float min_gap_m) const {
  const Point seen = camera_from_local_ * reading.point;
  const float depth = seen.z();
  if (!(depth > kNearestM)) return {};
  const float per_metre = 1 / depth;
  const float x = camera_.fx * seen.x() * per_metre + camera_.cx + 0.5F;
  const float y = camera_.fy * seen.y() * per_metre + camera_.cy + 0.5F;
  if (!(x >= 0 && y >= 0 && x < static_cast<float>(camera_.width) && y < static_cast<float>(camera_.height))) return {};
  const int u = static_cast<int>(x);
  const int v = static_cast<int>(y);
  const float measured = unit_m_ * static_cast<float>((*range_)(u, v));
  if (measured == 0) return {RayState::kUnclear};

  const float noise = key_->noise.at(depth);
  const float residual = key_->residual_m + reading.residual_m;
  const float tolerance =
      min_gap_m + residual + kDeviations * std::sqrt(noise * noise + reading.noise_m * reading.noise_m);
  const float gap = std::abs(measured - depth);
  if (gap <= tolerance) return {RayState::kThere, tolerance, 2 * gap < tolerance};
  if (depth - measured > 0.5F) return {RayState::kHidden, tolerance};

  // Sideways, the point may be off by the same errors. That matters at edges and on surfaces seen at a slant.
  const float sideways = (kRaggedEdgeM + residual + reading.noise_m / 2) * camera_.fx * per_metre;
  const RayState around = look_around(u, v, depth, static_cast<int>(std::clamp(sideways + 0.7F, 1.0F, 8.0F)),
                                      measured > depth ? kNeighbourTolerance * tolerance : tolerance);
  if (measured > depth || around == RayState::kThere) return {around, tolerance};
  return {gap < tolerance + kCoveredWithinM ? RayState::kCovered : RayState::kHidden, tolerance};
}

RayState View::look_around(int u, int v, float depth, int radius, float tolerance) const {
  const auto low = static_cast<int>((depth - tolerance) / unit_m_);
  const auto high = static_cast<int>((depth + tolerance) / unit_m_);
  int beyond = 0;
  int nearer = 0;
  for (int row = std::max(v - radius, 0); row <= std::min(v + radius, camera_.height - 1); ++row) {
    for (int column = std::max(u - radius, 0); column <= std::min(u + radius, camera_.width - 1); ++column) {
      const int value = (*range_)(column, row);
      if (value > high) {
        ++beyond;
      } else if (value != 0) {
        if (value >= low) return RayState::kThere;
        ++nearer;
      }
    }
  }
  // A hole may be the very thing that we look for: dark, shiny or thin.
  const int window = (2 * radius + 1) * (2 * radius + 1);
  return nearer == 0 && 10 * beyond >= 7 * window ? RayState::kThrough : RayState::kUnclear;
}

}  // namespace lastseen
