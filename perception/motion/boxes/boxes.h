#pragma once

#include <vector>

#include "core/clip.h"
#include "perception/motion/boxes/box_options.h"

namespace lastseen {

/// Follows the 3D boxes of a clip's frames, after MOLTR (Li, Rezatofighi and Reid).
std::vector<Trajectory> track_boxes(const Clip& clip, const CameraPath& path, BoxOptions options);

}  // namespace lastseen
