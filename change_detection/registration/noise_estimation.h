#pragma once

#include "change_detection/registration/pose_graph.h"

namespace lastseen {

// Both are about the free scans that have the same camera as `frame`. `hint` only shapes the curve at ranges that
// they do not show.

/// From how rough flat surfaces are, which needs no poses. It misses the errors that neighbouring pixels share.
Noise noise_within_frames(const PoseGraph& graph, const Frame& frame, const Noise& hint);

/// From how far the aligned frames disagree, at each range. It is never less than the above.
Noise noise_between_frames(const PoseGraph& graph, const Frame& frame, const Noise& hint);

}  // namespace lastseen
