#pragma once

#include <vector>

#include "core/geometry.h"

namespace lastseen {

// All of PCL is behind this header, since its own take long to compile.

using Plane = Eigen::Hyperplane<float, 3>;

/// The largest planes among some points, largest first, each with at least `min_points` within `thickness_m`.
/// The same points always give the same planes.
std::vector<Plane> find_planes(const std::vector<Point>& points, float thickness_m, int max_planes, int min_points);

/// A few hundred points, sorted along their longest axis. For so few, that is quicker than PCL's k-d tree.
class PointIndex {
 public:
  explicit PointIndex(std::vector<Point> points);
  bool any_within(const Point& point, float radius) const;

 private:
  std::vector<Point> points_;
  Box box_;
  int axis_ = 0;
};

}  // namespace lastseen
