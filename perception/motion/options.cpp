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

void MotionOptions::declare(OptionTable& table) { lifting.declare(table); }

}  // namespace lastseen
