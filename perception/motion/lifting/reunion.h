#pragma once

#include <vector>

#include "core/clip.h"

namespace lastseen {

/// Joins each trajectory that ends at rest to a later one of its label that begins at rest in the same place, so that a
/// thing outlasts the camera's looking away. They must be in the order of their first frames.
std::vector<Trajectory> reunite(std::vector<Trajectory> trajectories, const CameraPath& path);

}  // namespace lastseen
