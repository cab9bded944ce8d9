#include "perception/motion/options.h"

namespace lastseen {

void MotionOptions::declare(OptionTable& table) { boxes.declare(table); }

}  // namespace lastseen
