#pragma once

#include <cmath>
#include <cstdint>

#include "core/geometry.h"

namespace lastseen {

/// Names the cube of a grid that holds a point. Names repeat every two million cubes.
inline std::uint64_t voxel_of(const Point& point, float side) {
  const auto index = [&](float coordinate) {
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(std::floor(coordinate / side))) & 0x1FFFFFU;
  };
  return index(point.x()) << 42U | index(point.y()) << 21U | index(point.z());
}

}  // namespace lastseen
