#pragma once

#include "perception/motion/odometry/movers.h"

namespace lastseen::vo {

/// Puts the pieces of movers on the map, joins those of one thing, smooths them and drops the implausible.
std::vector<Trajectory> mover_trajectories(const Setup& setup, const std::vector<MoverPiece>& pieces,
                                           const CameraPath& path);

}  // namespace lastseen::vo
