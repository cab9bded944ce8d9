#pragma once

#include <vector>

#include "perception/motion/boxes/model.h"

namespace lastseen {

/// Where odometry and the detector disagree about scale, things at rest seem to creep as the camera travels. This gives
/// how far they have crept by each frame: the share of the camera's travel that best stills the tracks.
std::vector<Vec3> estimate_slip(const BoxScene& scene, const std::vector<BoxTrack>& tracks);

/// Moves each frame's boxes and pose back by its slip.
void remove_slip(const std::vector<Vec3>& slip, Clip& clip, CameraPath& path);

}  // namespace lastseen
