#pragma once

#include <memory>
#include <optional>

#include "change_detection/noise.h"
#include "core/image.h"
#include "core/sweep.h"

namespace lastseen {

/// Depth in millimetres at working resolution; 0 is no reading.
using RangeImage = Image<std::uint16_t>;

/// Images are worked on at about 320 x 240, where a mug at 2.5 m is still ten pixels wide.
int reduction(const Camera& camera);
RangeImage reduce_depth(const DepthImage& depth, int factor);

/// A frame that has been aligned with its location. It refers to its images, and does not hold them.
struct KeyFrame {
  SweepNumber sweep = 0;
  int ordinal = 0;  ///< Of its sweep among those of the location, by time.
  Frame frame;
  LocalPose local_from_camera = LocalPose::Identity();
  Noise noise;
  float slack_m = 0;  ///< The error that alignment left.
};

/// A point that some view measured, and how far off it may be.
struct Reading {
  Point point;
  float noise_m = 0;
  float slack_m = 0;
};

/// What a view says about a point in space.
enum class Sight : std::uint8_t {
  kNone,     ///< It is out of view, or there is no clear reading.
  kHidden,   ///< Something is in front of it.
  kCovered,  ///< Something is just in front of it.
  kThere,
  kThrough,  ///< The camera sees past it, so it is empty space.
};

/// A key frame with its depth.
class View {
 public:
  /// Without `range`, only `sees` may be called.
  View(KeyFrame key, std::shared_ptr<const RangeImage> range);

  const KeyFrame& key() const { return key_; }
  const Camera& camera() const { return camera_; }
  const RangeImage& range() const { return *range_; }
  Point eye() const { return key_.local_from_camera.translation(); }
  const LocalPose& camera_from_local() const { return camera_from_local_; }

  void move_to(const LocalPose& local_from_camera);
  void set_errors(const Noise& noise, float slack_m);

  float depth(int pixel) const { return 0.001F * static_cast<float>((*range_)[pixel]); }
  Point point(int pixel) const {
    return key_.local_from_camera * camera_.point_at(pixel % camera_.width, pixel / camera_.width, depth(pixel));
  }
  Reading reading(int pixel) const { return {point(pixel), key_.noise.at(depth(pixel)), key_.slack_m}; }

  /// Whether a point projects into the image, grown by `margin` pixels.
  bool sees(const Point& point, float margin) const;
  /// False only if that holds for no point of a ball.
  bool may_see(const Point& centre, float radius, float margin) const;
  std::optional<int> pixel_of(const Point& point) const;

  Sight look(const Reading& reading, float min_gap_m) const;

 private:
  Sight look_around(int u, int v, float depth, int radius, float tolerance) const;

  KeyFrame key_;
  Camera camera_;
  LocalPose camera_from_local_;
  std::shared_ptr<const RangeImage> range_;
};

}  // namespace lastseen
