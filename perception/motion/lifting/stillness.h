#pragma once

#include "perception/motion/lifting/course.h"

namespace lastseen {

/// Whether it moves only when it is pushed, carried or ridden.
bool is_mostly_still(const ObjectKind& kind);

/// Whether the course's motion may be put down to a detector, whose rectangles jitter and shrink behind other things.
/// A thing that is mostly still rests unless its features move or it leaves its place. Any other rests only
/// if its features deny the course.
bool is_motion_unfounded(const ObjectCourse& course, const Clip& clip);

}  // namespace lastseen
