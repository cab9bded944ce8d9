#pragma once

#include <memory>
#include <optional>

#include "change_detection/depth/key_frame.h"
#include "core/image.h"

namespace lastseen {

/// Depth in millimetres at working resolution; 0 is no reading.
using RangeImage = Image<std::uint16_t>;

/// Images are worked on at about 320 x 240, where a mug at 2.5 m is still ten pixels wide.
int reduction(const Camera& camera);
RangeImage reduce_depth(const DepthImage& depth, int factor);

/// A point that some view measured, and how far off it may be.
struct Reading {
  Point point;
  float noise_m = 0;
  float residual_m = 0;
};

/// What a view's ray says about a point in space.
enum class RayState : std::uint8_t {
  kOutOfView,
  kUnclear,  ///< There is a hole or an edge.
  kHidden,   ///< Something is in front of it.
  kCovered,  ///< Something is just in front of it.
  kThere,
  kThrough,  ///< The camera sees past it, so it is empty space.
};

struct Ray {
  RayState state = RayState::kOutOfView;
  float tolerance_m = 0;  ///< The least gap that the view could have told.
  bool close = false;     ///< Its reading is well within that of the point.
};

/// A key frame and, once it is loaded, its depth. It is cheap to copy.
class View {
 public:
  View() = default;
  explicit View(KeyFrame key, std::shared_ptr<const RangeImage> range = nullptr);

  /// The same view with this depth, or without any.
  View with(std::shared_ptr<const RangeImage> range) const;
  /// The same depth under another key.
  View with(KeyFrame key) const { return View(std::move(key), range_); }

  const KeyFrame& key() const { return *key_; }
  const Camera& camera() const { return camera_; }
  Point eye() const { return key_->local_from_camera.translation(); }
  const LocalPose& camera_from_local() const { return camera_from_local_; }
  bool is(const View& other) const {
    return key_->sweep == other.key_->sweep && key_->frame.number == other.key_->frame.number;
  }

  /// Whether a point is in range and projects into the image, grown by `margin` pixels.
  bool sees(const Point& point, float margin) const;
  /// False only if that holds for no point of a ball.
  bool may_see(const Point& centre, float radius, float margin) const;
  std::optional<int> pixel_of(const Point& point) const;

  // The rest needs its depth.

  const RangeImage& range() const { return *range_; }
  float depth(int pixel) const { return unit_m_ * static_cast<float>((*range_)[pixel]); }
  Point point(int pixel) const {
    return key_->local_from_camera * camera_.point_at(pixel % camera_.width, pixel / camera_.width, depth(pixel));
  }
  Reading reading(int pixel) const { return {point(pixel), key_->noise.at(depth(pixel)), key_->residual_m}; }

  Ray cast(const Reading& reading, float min_gap_m) const;
  RayState look(const Reading& reading, float min_gap_m) const { return cast(reading, min_gap_m).state; }

 private:
  RayState look_around(int u, int v, float depth, int radius, float tolerance) const;

  std::shared_ptr<const KeyFrame> key_;
  Camera camera_;
  LocalPose camera_from_local_ = LocalPose::Identity();
  float unit_m_ = 0;
  float reach_m_ = 0;
  std::shared_ptr<const RangeImage> range_;
};

/// Usually of one sweep.
using Views = std::vector<View>;

/// Without their depth.
Views views_of(const std::vector<KeyFrame>& keys);

}  // namespace lastseen
