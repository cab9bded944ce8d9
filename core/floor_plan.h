#pragma once

#include <string>

#include "core/geometry.h"

namespace lastseen {

/// Where a picture of a floor lies on a map, as in nav2.
struct FloorPlan {
  std::string map;
  int width = 0;
  int height = 0;
  double resolution = 0;       ///< Metres for each pixel.
  Vec2 origin = Vec2::Zero();  ///< The picture's bottom left corner.
  double yaw = 0;              ///< In radians, anticlockwise about that corner.

  /// The column and row, from the top, that hold a point. They may be outside the picture.
  Eigen::Vector2i pixel_of(const Vec2& point) const {
    const Eigen::Array2d cell =
        (Eigen::Rotation2Dd(-yaw) * (point - origin) / resolution).array().floor().max(-1).min(1e9);
    return {static_cast<int>(cell.x()), height - 1 - static_cast<int>(cell.y())};
  }
};

}  // namespace lastseen
