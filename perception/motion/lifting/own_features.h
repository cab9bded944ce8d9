#pragma once

#include "perception/motion/lifting/course.h"

namespace lastseen {

/// Of a measured depth, in metres.
double deviation_at_depth(double depth, const Clip& clip);

/// The depth at which a pixel's ray enters the key's box; nothing if it passes by.
std::optional<double> entry_depth(const CourseKey& key, const Vec3& size, const Vec2& pixel);

/// How many times larger and farther the measured depths show the object to be; nothing if too few agree. The
/// object's own points give one factor throughout, while those of the background and of occluders scatter.
std::optional<double> scale_by_depth(const ObjectCourse& course, const Clip& clip);

/// Whether, in most keys, the box is behind all that was measured in its rectangle.
bool lies_beyond_measured(const ObjectCourse& course, const Clip& clip);

/// Gives each key a bounded number of the features that lie on the box and travel with it.
void choose_own_features(ObjectCourse& course, const Clip& clip);

}  // namespace lastseen
