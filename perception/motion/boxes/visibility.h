#pragma once

#include <vector>

#include "perception/motion/boxes/model.h"

namespace lastseen {

/// Whether the detector should have found `box` in a frame: it is wholly in the image, no other box is in front of it,
/// and it was `seen` before from about this side and no nearer, so that no wall is likely to hide it.
bool should_be_visible(const BoxScene& scene, int frame, const Cuboid& box, const std::vector<BoxIndex>& seen);

}  // namespace lastseen
