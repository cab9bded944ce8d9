#pragma once

#include "change_detection/memory/location_memory.h"

namespace lastseen {

/// The few frames of a sweep that best show what has not been surveyed, within what is left of the location's budget.
/// None, if no frame shows much that is new. They come with their depth.
Views frames_to_survey(const Views& sweep, const Surveyed& surveyed, ImageSource& images);

/// Counts a run of the detector on a loaded view.
void mark_surveyed(const View& view, Surveyed& surveyed);

}  // namespace lastseen
