#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// An upright box on the map. Its length lies along `yaw`, which turns about z from the x axis.
struct Cuboid {
  Vec3 position = Vec3::Zero();  ///< Of its centre.
  Vec3 size = Vec3::Zero();      ///< Length, width and height.
  double yaw = 0;
};

/// The bottom four anticlockwise, from the front left, and then those above them.
std::array<Vec3, 8> corners_of(const Cuboid& box);

/// Intersection over union, less the share of the two's hull that neither fills (Rezatofighi et al.): 1 for equal
/// boxes, and towards -1 for distant ones.
double generalised_iou(const Cuboid& a, const Cuboid& b);

/// The upright box of least floor area around some points, of which there must be one. It is no wider than long.
Cuboid cuboid_around(const std::vector<Vec3>& points);

Cuboid moved(const Pose& pose, const Cuboid& box);

}  // namespace lastseen
