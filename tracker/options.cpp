#include "tracker/options.h"

namespace lastseen {

void TrackerOptions::declare(OptionTable& table) {
  table.number("tracker.particles", particles, 1, 100'000,
               "The most particles kept for one group of objects. A group that is in no doubt has one.");
  table.number("tracker.max_group", max_group, 1, 32, "The most objects whose identities stay in joint doubt.");
  table.number("tracker.jump_candidates", jump_candidates, 0, 200,
               "How many objects are tried as the source of a detection that nothing nearby explains.");
  table.number("tracker.detection_rate", detection_rate, 0.01, 0.9999,
               "The chance that an object in plain view is detected.");
  table.number("tracker.position_noise_m", position_noise_m, 0.001, 10,
               "The standard deviation of a detected position along each axis.");
  table.number("tracker.shift_m", shift_m, 0.01, 100, "The standard deviation of a local move along each axis.");
  table.number("tracker.room_area_m2", room_area_m2, 0.1, 1e6,
               "The least floor area assumed for a location that has no outline and sends only lists of detections.");
}

}  // namespace lastseen
