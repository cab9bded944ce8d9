#pragma once

#include "perception/motion/lifting/adjustment.h"

namespace lastseen {

/// Below about this speed, an object of this size may be at rest.
double resting_speed(const Vec3& size);

/// Puts the object at rest for all of its track, if one box explains it about as well as its course does.
bool rest_throughout(ObjectCourse& course, const AdjustmentTerms& terms);

/// Puts it at rest in the box that fits best, however badly.
void impose_rest(ObjectCourse& course, const AdjustmentTerms& terms);

/// Puts it at rest in each slow stretch that one box explains, and says whether there was any.
bool rest_in_stretches(ObjectCourse& course, const AdjustmentTerms& terms);

/// Whether it was seen at rest from directions so different that they fix its range.
bool is_triangulated(const ObjectCourse& course);

}  // namespace lastseen
