#pragma once

#include <span>

#include "change_detection/registration/pose_graph.h"

namespace lastseen {

/// Point-to-plane ICP of all free scans at once, with a depth scale for each camera. There is one Gauss-Newton step
/// for each gate, which ignores surfaces that are farther apart. Where surfaces leave a direction open, the scans keep
/// the places and the motion that they began with.
void refine(PoseGraph& graph, std::span<const float> gates_m);

/// Two surfels that were taken for one piece of surface, in the location's frame.
struct SurfelPair {
  Point point;  ///< The target's.
  Point normal;
  float distance_m = 0;  ///< From the source's plane.
  float depth = 0;       ///< The greater of the two.
  float area_m2 = 0;     ///< Less the farther apart they are.
};

std::vector<SurfelPair> pair_up(const PoseGraph& graph, const Edge& edge, float gate_m);

}  // namespace lastseen
