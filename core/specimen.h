#pragma once

#include <vector>

#include "core/geometry.h"
#include "core/image.h"
#include "core/votes.h"

namespace lastseen {

/// One view of a thing, cut out along its outline.
struct Cutout {
  static constexpr Rgb kGrey{128, 128, 128};

  ColorImage color;          ///< Grey outside the mask.
  Image<std::uint8_t> mask;  ///< 1 on the thing.
};

/// What a camera saw of one thing.
struct Specimen {
  std::vector<Point> points;  ///< Evenly spread, with the map's axes, relative to the detection's position.
  std::vector<Rgb> colors;    ///< One for each point, or none.
  ColorImage picture;         ///< Empty without colour.
  std::vector<Cutout> views;  ///< The best few, best first; none without colour.
  Guess proposed;             ///< What a detector took it for, if one found it. It is not stored.

  /// Of the box around its points; 0 without any.
  float longest_side_m() const {
    Box box;
    for (const Point& point : points) box.extend(point);
    return points.empty() ? 0 : box.sizes().maxCoeff();
  }
};

}  // namespace lastseen
