#include "perception/motion/pipeline.h"

#include "perception/motion/boxes/boxes.h"

namespace lastseen {

ClipResult follow_clip(Clip clip, const ClipReader& /*reader*/, const MotionOptions& options) {
  ClipResult result;
  for (const ClipFrame& frame : clip.frames) result.path.push_back(frame.map_from_camera);
  result.trajectories = track_boxes(clip, result.path, options.boxes);
  return result;
}

}  // namespace lastseen
