#pragma once

#include "change_detection/survey/cutting.h"

namespace lastseen {

/// The share of the smaller box that lies in the other, when both are grown by the error of their points.
float share_in_common(const Surface& first, const Surface& second);

/// Joins those that are one thing in different frames. `views` are all that were surveyed, with their depth.
std::vector<Find> join_finds(std::vector<Find> finds, const Views& views, float min_gap_m);

}  // namespace lastseen
