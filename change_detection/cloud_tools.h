#pragma once

#include <memory>
#include <vector>

#include "core/geometry.h"

namespace lastseen {

// All of PCL is behind this header, since its own take long to compile.

using Plane = Eigen::Hyperplane<float, 3>;

/// The largest planes among some points, largest first, each with at least `min_points` within `thickness_m`.
/// The same points always give the same planes.
std::vector<Plane> find_planes(const std::vector<Point>& points, float thickness_m, int max_planes, int min_points);

/// A k-d tree. Safe from several threads.
class PointIndex {
 public:
  explicit PointIndex(const std::vector<Point>& points);
  PointIndex(PointIndex&& other) noexcept;
  PointIndex& operator=(PointIndex&& other) noexcept;
  ~PointIndex();

  bool any_within(const Point& point, float radius) const;

 private:
  struct Tree;
  Box box_;
  std::unique_ptr<Tree> tree_;
};

}  // namespace lastseen
