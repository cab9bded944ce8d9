#pragma once

#include "core/clip.h"
#include "perception/motion/keypoint.h"
#include "perception/motion/odometry/tracks.h"

namespace lastseen::vo {

bool in_any(const std::vector<Rectangle>& rectangles, const Vec2& pixel);

/// Those whose label names a person, an animal or a vehicle.
std::vector<Rectangle> movable(const std::vector<Rectangle>& rectangles);

/// The oldest tracks whose latest sighting lies in a rectangle.
std::vector<Keypoint> keypoints_in(const Rig& rig, const Tracks& tracks, const Rectangle& rectangle);

}  // namespace lastseen::vo
