#include "perception/motion/options.h"

namespace lastseen {

void MotionOptions::declare(OptionTable& table) {
  table.flag("clips.bundle_adjustment", bundle_adjustment,
             "Refine the latest poses of the camera and of movers together with their features.");
  table.flag("clips.mask_rectangles", mask_rectangles,
             "Keep features on detected people, animals and vehicles out of the camera's path, while enough remain.");
  table.flag("clips.labels", labels, "In a clip with rectangles, look for movers only inside them.");
  table.flag("clips.retrack", retrack, "Look again for lost features where the estimated motions put them.");
}

}  // namespace lastseen
