#pragma once

#include <map>

#include "change_detection/segmentation/segment.h"

namespace lastseen {

/// Where a location's sensors lie: for each cube of a grid, a fading count of the sweeps that had a doubtful change
/// in it. A chrome leg or a window that is read on one visit and missed on the next soon counts high.
using FlickerMap = std::map<std::uint64_t, float>;

/// The mean count over a surface.
float flicker_at(const FlickerMap& map, const Surface& surface);

/// After one more sweep, with these doubtful changes.
FlickerMap with_doubts(FlickerMap map, const std::vector<Surface>& doubtful);

}  // namespace lastseen
