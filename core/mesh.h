#pragma once

#include <array>
#include <vector>

#include "core/geometry.h"
#include "core/random.h"

namespace lastseen {

/// Triangles in metres. Those of users' files may have holes, inner parts and either winding.
struct Mesh {
  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;

  Box bounds() const;
  /// Along a triangle's normal, and as long as its area.
  Point area_of(int triangle) const;
};

struct SurfacePoint {
  Point point = Point::Zero();
  Point normal = Point::Zero();
};

/// Points that are spread evenly over the triangles' area.
std::vector<SurfacePoint> sample_surface(const Mesh& mesh, int count, Random& random);

}  // namespace lastseen
