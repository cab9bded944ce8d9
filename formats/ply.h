#pragma once

#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/image.h"

namespace lastseen {

struct ColoredPoint {
  Vec3 position;
  Rgb color;
};

/// A binary PLY file. Coordinates are floats, unless they are too far from the origin for that.
std::string write_ply(const std::vector<ColoredPoint>& points);

}  // namespace lastseen
