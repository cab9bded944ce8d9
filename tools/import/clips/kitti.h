#pragma once

#include "tools/import/clips/image_sequence.h"

namespace lastseen {

/// Those that the folder is: an odometry sequence, a raw drive, the tracking benchmark, or image_02/SEQUENCE in that.
std::vector<ImageSequence> kitti_sequences(const fs::path& folder);

}  // namespace lastseen
