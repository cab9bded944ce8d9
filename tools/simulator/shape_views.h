#pragma once

#include "core/shape.h"

namespace lastseen::sim {

/// Crops of 64 x 64 pixels of a mesh that stands on z = 0, from `count` places spread round it, as a Kinect on a robot
/// gives them: with noise, steps, holes where a face is seen edge-on, poses that are a centimetre or two off, and masks
/// without the lowest centimetre and a half.
std::vector<ShapeView> views_of_mesh(const Mesh& mesh, int count, Random& random);

/// The mean of the two mean distances from one set of points to the other.
float chamfer_distance(const std::vector<Point>& a, const std::vector<Point>& b);

/// Evenly over the area.
std::vector<Point> points_on(const Mesh& mesh);

Mesh placed_mesh(Mesh mesh, const Eigen::Affine3f& new_from_old);

}  // namespace lastseen::sim
