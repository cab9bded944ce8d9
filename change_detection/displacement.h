#pragma once

#include "change_detection/glimpse.h"

namespace lastseen {

/// The turns about z and level shifts that might lay `sweep` onto `known`, likeliest first. Rooms are often nearly
/// symmetric, so the caller must try each.
std::vector<Pose> likely_displacements(const Glimpses& sweep, const Glimpses& known);

}  // namespace lastseen
