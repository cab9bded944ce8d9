#pragma once

#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// The usual way with PCL: the points of `after` in voxels that `before` left empty, in Euclidean clusters. Returns
/// the clusters' means.
std::vector<Point> octree_changes(const std::vector<Point>& before, const std::vector<Point>& after, float voxel_m,
                                  int min_points);

}  // namespace lastseen
