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

enum class CloudFormat { kPly, kPcd };

/// A binary file. Coordinates are floats, unless they are too far from the origin for that.
std::string write_cloud(const std::vector<ColoredPoint>& points, CloudFormat format);

}  // namespace lastseen
