#pragma once

#include <functional>

#include "core/clip.h"
#include "core/image.h"
#include "core/known_object.h"
#include "perception/motion/options.h"

namespace lastseen {

/// How the pipeline reaches a clip's images. The functions are called from several threads, and may throw.
struct ClipReader {
  std::function<GreyImage(const ImageFile&)> grey;
  std::function<DepthImage(const ImageFile&)> depth;
  /// A detector, for a clip that brings no detections; empty if there is none.
  std::function<std::vector<Rectangle>(const ImageFile&)> detect;
  /// One for each of the clip's `known`, in order.
  std::vector<KnownObject> known;
};

/// The camera's path and the trajectories of what it saw. It holds only a few images at a time.
ClipResult follow_clip(Clip clip, const ClipReader& reader, const MotionOptions& options);

}  // namespace lastseen
