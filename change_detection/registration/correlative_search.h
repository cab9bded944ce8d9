#pragma once

#include "change_detection/registration/pose_graph.h"

namespace lastseen {

/// Poses that are off by more than this are not corrected: the robot is lost, or the map has moved.
constexpr float kAlignableM = 0.5F;
constexpr float kAlignableDegrees = 12;

/// Tries every level shift and turn within those limits, and moves the free scans to where most of their upright
/// surfels lie on the map's. A run of scans may get a correction of its own, as after a loop closure.
void search_placements(PoseGraph& graph, const SurfelMap& map);

}  // namespace lastseen
