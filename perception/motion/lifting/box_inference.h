#pragma once

#include "perception/motion/lifting/rectangle_view.h"

namespace lastseen {

struct InferredBox {
  Cuboid box;
  double misfit = 0;  ///< The squared gaps between the box and the edges, in units of the box's diagonal.
};

/// The box of this size and yaw that touches the rectangle's edges, in closed form (section 4.2 of the paper). Cut
/// edges only settle what the others leave open.
InferredBox infer_box(const RectangleView& view, const Vec3& size, double yaw);

/// The yaw that the detector's viewpoint means for an object at this place; nothing without a viewpoint.
std::optional<double> stated_yaw(const RectangleView& view, const Vec3& position);

/// The yaw in [0, pi) that best explains the shapes of all these rectangles.
double yaw_by_shape(std::span<const RectangleView* const> views, const Vec3& size);

/// The box from one rectangle alone: by its viewpoint, or else by its shape.
Cuboid box_from_rectangle(const RectangleView& view, const Vec3& size);

/// Roughly, the depth of the centre of a thing of this size, whatever its yaw.
double depth_by_size(const RectangleView& view, const Vec3& size);

}  // namespace lastseen
