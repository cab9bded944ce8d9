#pragma once

#include "change_detection/landmarks.h"
#include "change_detection/options.h"

namespace lastseen {

/// Refines the poses of a sweep: as one body against its location, and then frame by frame. Directions that the
/// geometry does not constrain are left as the robot gave them. Also sets each view's noise and slack, and adds what
/// is new to the landmarks.
void align(Survey& survey, Landmarks& landmarks, const ChangeOptions& options);

}  // namespace lastseen
