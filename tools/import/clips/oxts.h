#pragma once

#include <vector>

#include "core/file.h"
#include "core/geometry.h"

namespace lastseen {

/// The poses of KITTI's GPS and IMU, from a file with a line for each frame or a folder with a file for each.
/// The map has x east, y north and z up, and begins at the first of them.
std::vector<Pose> read_oxts(const fs::path& path);

}  // namespace lastseen
