#pragma once

#include "change_detection/checks/downsampled_frame.h"
#include "core/convention.h"
#include "tools/import/recording.h"

namespace lastseen {

/// The transform that makes the largest floor or table in a recording level, and puts the lowest at z = 0. It takes
/// the camera to have been held roughly upright. Nothing if no such surface is in view, and the identity if z
/// is up already.
std::optional<Pose> find_level(const Recording& recording);

/// A few of its frames, on the map.
DownsampledFrames downsample(const Recording& recording, const Pose& map_from_recording);

}  // namespace lastseen
