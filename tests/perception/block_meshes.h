#pragma once

#include <vector>

#include "core/mesh.h"

namespace lastseen::blocks {

inline Mesh mesh_of(const std::vector<Box>& boxes) {
  constexpr std::array<std::array<int, 4>, 6> kFaces{
      {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}}};
  Mesh mesh;
  for (const Box& box : boxes) {
    const int first = static_cast<int>(mesh.vertices.size());
    for (int i = 0; i < 8; ++i) mesh.vertices.push_back(box.corner(static_cast<Box::CornerType>(i)));
    for (const auto& [a, b, c, d] : kFaces) {
      mesh.triangles.push_back({first + a, first + b, first + c});
      mesh.triangles.push_back({first + a, first + c, first + d});
    }
  }
  return mesh;
}

inline Mesh carton(float x, float y, float z) { return mesh_of({{Point::Zero(), Point(x, y, z)}}); }

/// A slab with a tower and a step on it, which has no symmetry.
inline Mesh podium(float scale = 1) {
  return mesh_of({{Point::Zero(), scale * Point(0.3F, 0.2F, 0.08F)},
                  {Point::Zero(), scale * Point(0.1F, 0.2F, 0.24F)},
                  {Point::Zero(), scale * Point(0.2F, 0.09F, 0.16F)}});
}

inline LocalPose camera_from_world(const Point& eye, const Point& target) {
  const Point forward = (target - eye).normalized();
  const Point right = forward.cross(Point::UnitZ()).normalized();
  LocalPose pose = LocalPose::Identity();
  pose.linear() << right.transpose(), forward.cross(right).transpose(), forward.transpose();
  return pose.translate(-eye);
}

/// The furthest that two poses put a vertex apart.
inline float gap_m(const Mesh& mesh, const LocalPose& first, const LocalPose& second) {
  float gap = 0;
  for (const Point& vertex : mesh.vertices) gap = std::max(gap, (first * vertex - second * vertex).norm());
  return gap;
}

}  // namespace lastseen::blocks
