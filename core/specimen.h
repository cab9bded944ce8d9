#pragma once

#include <vector>

#include "core/geometry.h"
#include "core/image.h"

namespace lastseen {

/// What a camera saw of one thing.
struct Specimen {
  std::vector<Point> points;  ///< Evenly spread, with the map's axes, relative to the detection's position.
  std::vector<Rgb> colors;    ///< One for each point, or none.
  ColorImage picture;         ///< Empty without colour.
};

}  // namespace lastseen
