#include "change_detection/options.h"

namespace lastseen {

void ChangeOptions::declare(OptionTable& table) {
  table.flag("changes.online", online, "Look only forward, so that a sweep never gains detections later.");
  table.text("changes.sensor", sensor, {"structured_light", "stereo", "time_of_flight"},
             "How depth noise grows with distance. Its level is measured in each sweep.");
  table.number("changes.min_gap_m", min_gap_m, 0.001, 1,
               "Two sweeps must differ by this, on top of their noise, to show a change.");
  table.number("changes.min_area_m2", min_area_m2, 1e-5, 10, "The least area that a change must show to the camera.");
  table.number("changes.max_size_m", max_size_m, 0.05, 100, "A change that is longer than this is not an object.");
  table.number("changes.max_range_m", max_range_m, 0.3, 60, "Changes farther than this from the camera are ignored.");
  table.number("changes.key_frames", key_frames, 1, 5000,
               "The most frames used from one sweep; those with the most alike poses go first.");
  table.number(
      "changes.take_over_after", take_over_after, 0, 1000,
      "This many held sweeps in a row that agree with each other become the baseline; 0 leaves it to an operator.");
}

}  // namespace lastseen
