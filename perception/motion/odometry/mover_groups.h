#pragma once

#include "perception/motion/odometry/world.h"

namespace lastseen::vo {

/// The error in the world that hints at a mover. It grows with that of all tracks, as from blur or poor calibration.
double telling_error_px(const Tracks& tracks);

/// The error that a mover is allowed at some depth, where it need not be quite rigid.
double tolerance_px(const Setup& setup, double depth);

/// Whether two points in the camera's frame may be neighbours on one thing.
bool linked(const Setup& setup, const Vec3& a, const Vec3& b);

/// The connected groups of at least `least` tracks, by their latest sightings, which need a disparity.
std::vector<std::vector<Track*>> linked_groups(const Setup& setup, const std::vector<Track*>& tracks,
                                               std::size_t least);

/// Tracks that slide along edges or reflections agree now and then, but amid many that stand still.
bool outnumbered(const std::vector<Track*>& members, const Tracks& tracks);

}  // namespace lastseen::vo
