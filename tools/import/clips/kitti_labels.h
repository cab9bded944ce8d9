#pragma once

#include "tools/import/clips/footage.h"

namespace lastseen {

/// Adds the rectangles and boxes that `options` names to the shots, whose poses must be those that the labels are in.
/// Each is a file in KITTI's tracking format, a folder of those by the sequences' names, or a folder of files in its
/// object format by the frames' numbers.
void add_kitti_labels(Footage& footage, const FootageOptions& options);

}  // namespace lastseen
