#include "perception/motion/options.h"

namespace lastseen {

void LiftingOptions::declare(OptionTable& table) {
  table.text("clips.lifting", method, {"boxes", "adjusted", "kinematic", "aligned"},
             "How rectangles become boxes. Each adds to the one before: frame by frame, bundle adjustment of each "
             "object, the kinematics of vehicles, alignment to measured points.");
  table.number("clips.rectangle_min_score", min_score, 0, 1,
               "An object whose rectangles score less than this on average is dropped.");
  table.number("clips.rectangle_min_frames", min_frames, 1, 1000,
               "An object with rectangles in fewer frames than this is dropped.");
  table.number("clips.rectangle_max_gap_s", max_gap_s, 0, 10,
               "An object without a rectangle for longer than this starts a new track.");
}

void KnownOptions::declare(OptionTable& table) {
  table.number("clips.particles", particles, 1, 1000, "How many poses of each known object are refined in a frame.");
  table.flag("clips.landmarks", landmarks, "Correct the camera's path by the known objects that rest.");
  table.flag("clips.feedback", feedback, "Look for a known object where the map and the odometry expect it.");
  table.flag("clips.bridge", bridge,
             "With a single camera and known objects, also follow the background. It carries the path while they are "
             "covered, and tells which of them moves.");
  table.flag("clips.correct_poses", correct_poses,
             "The poses of clips are only odometry, so known objects may correct all but the first.");
}

void MotionOptions::declare(OptionTable& table) {
  table.flag("clips.bundle_adjustment", bundle_adjustment,
             "Refine the latest poses of the camera and of movers together with their features.");
  table.flag("clips.mask_rectangles", mask_rectangles,
             "Keep features on detected people, animals and vehicles out of the camera's path, while enough remain.");
  table.flag("clips.labels", labels, "In a clip with rectangles, look for movers only inside them.");
  table.flag("clips.retrack", retrack, "Look again for lost features where the estimated motions put them.");
  boxes.declare(table);
  lifting.declare(table);
  known.declare(table);
}

}  // namespace lastseen
