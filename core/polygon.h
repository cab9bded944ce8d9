#pragma once

#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// An outline on the floor, in either winding, without the first corner repeated.
using Polygon = std::vector<Vec2>;

double area(const Polygon& polygon);
bool contains(const Polygon& polygon, const Vec2& point);
/// 0 inside it.
double distance_to(const Polygon& polygon, const Vec2& point);
/// The polygon at height 0, moved by a pose that keeps z up.
Polygon moved(const Pose& pose, Polygon polygon);
Eigen::AlignedBox2d bounds_of(const Polygon& polygon);
Polygon convex_hull(std::vector<Vec2> points);

/// The centres of those cells of a 16 x 16 grid over the polygon that lie inside it; the corners if none does.
std::vector<Vec2> interior_samples(const Polygon& polygon);

/// The share of `region` that `cover` covers, to within a few per cent.
double share_covered(const Polygon& region, const Polygon& cover);

}  // namespace lastseen
