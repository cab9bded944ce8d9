#pragma once

#include <optional>
#include <vector>

#include "core/shape.h"

namespace lastseen {

/// Cuts a thing out of depth images from any side, knowing only the points of the side on which it was found.
class ShapeCropper {
 public:
  /// In the stay's frame.
  explicit ShapeCropper(std::vector<Point> points);

  static constexpr int kSides = 8;
  /// Which eighth of the compass a camera looks from.
  static int side_of(const LocalPose& stay_from_camera);

  /// How well a camera would show it if nothing were in the way: 0 if hardly at all.
  float promise(const Camera& camera, const LocalPose& stay_from_camera) const;

  struct Crop {
    ShapeView view;
    int pixels = 0;  ///< Of `depth`, on the thing.
  };
  /// Nothing if too little of it shows.
  std::optional<Crop> crop(const DepthImage& depth, const Camera& camera, const LocalPose& stay_from_camera) const;

 private:
  bool is_on_known_side(const Point& point, float noise_m) const;
  bool is_in_reach(const Point& point) const;
  Image<std::uint8_t> mask_of(const ShapeView& view) const;

  std::vector<Point> points_;
  Box box_;
  float radius_m_ = 0;  ///< Of the upright cylinder that must hold its other sides.
  float spacing_m_ = 0;
};

}  // namespace lastseen
