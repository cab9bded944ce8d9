#pragma once

#include <cstdint>
#include <vector>

#include "core/camera.h"
#include "core/image.h"
#include "core/mesh.h"

namespace lastseen {

/// A small part of a depth image, around one object.
struct ShapeView {
  Camera camera;
  /// A stay's frame has the map's axes, with z up, and its origin near the object.
  LocalPose stay_from_camera = LocalPose::Identity();
  Image<std::uint16_t> millimetres;  ///< Of all that is in view; 0 is no reading.
  Image<std::uint8_t> mask;          ///< 1 on the object.
};

/// An object's surface, with triangles that are anticlockwise from outside.
struct Shape {
  Mesh mesh;
  std::vector<std::uint8_t> seen;  ///< For each vertex: 1 if it was measured, and 0 if it is a guess.

  /// Whether most of a triangle was seen.
  bool shows(const std::array<int, 3>& triangle) const {
    return seen[triangle[0]] + seen[triangle[1]] + seen[triangle[2]] >= 2;
  }
};

}  // namespace lastseen
