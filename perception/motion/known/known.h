#pragma once

#include "perception/motion/pipeline.h"

namespace lastseen {

/// Follows the objects of `clip.known` and uses them as landmarks, after Singhal, White and Christensen. `odometry` is
/// the camera's path so far, which holds the given poses. The result has that path, corrected and filled in, and a
/// trajectory for each object that was found. It holds only a few images at a time.
ClipResult follow_known(const Clip& clip, const CameraPath& odometry, const ClipReader& reader,
                        const KnownOptions& options);

/// Whether it has neither `right` nor `depth` images.
bool has_single_camera(const Clip& clip);

}  // namespace lastseen
