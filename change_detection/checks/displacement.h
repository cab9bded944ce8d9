#pragma once

#include "change_detection/checks/downsampled_frame.h"

namespace lastseen {

/// The turns about z and level shifts that might lay `sweep` onto `known`, likeliest first. Rooms are often nearly
/// symmetric, so the caller must try each.
std::vector<Pose> likely_displacements(const DownsampledFrames& sweep, const DownsampledFrames& known);

}  // namespace lastseen
