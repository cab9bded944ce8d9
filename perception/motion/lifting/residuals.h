#pragma once

#include <memory>

#include "perception/motion/lifting/course.h"

namespace ceres {
class CostFunction;
}

namespace lastseen {

// The terms of equations 10 and 17 of the paper, in deviations. Each comment ends with the parameter blocks.
using LiftingCost = std::unique_ptr<ceres::CostFunction>;

/// The box's outline against the rectangle, and its yaw against the viewpoint: pose, log size.
LiftingCost rectangle_cost(const RectangleView& view);

/// The key's measured points against the faces that the camera sees, or null without such points: pose, log size.
LiftingCost surface_cost(const ObjectKind& kind, const CourseKey& key);

/// A feature against a point that is fixed to the object: pose, point.
LiftingCost feature_cost(const RectangleView& view, const OwnFeature& feature);

/// Keeps a point near where it was first put, since few views may leave its depth open: point.
LiftingCost tether_cost(const Vec3& point, double deviation);

/// The size against the kind's. With `pinned`, only the proportions are free: log size.
LiftingCost size_cost(const ObjectKind& kind, bool pinned);

/// Steady motion from one key to the next. With `kinematic`, vehicles follow the bicycle model and walkers face their
/// way: pose, motion, next pose, next motion.
LiftingCost motion_cost(const ObjectKind& kind, double seconds, bool kinematic);

}  // namespace lastseen
