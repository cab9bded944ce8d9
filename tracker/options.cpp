#include "tracker/options.h"

namespace lastseen {

void PaperOptions::declare(OptionTable& table) {
  table.text("paper.sampler", sampler, {"rejection", "gibbs", "gibbs_weights"},
             "Independent draws with rejection, blocked Gibbs sampling, or that with estimated weights.");
  table.text("paper.tracks", tracks, {"both", "features", "local"},
             "The whole model, one that ignores position, or one without jumps.");
  table.number("paper.jump_chance", jump_chance, 0, 0.99, "The chance of a jump at each sweep.");
  table.number("paper.detection_chance", detection_chance, 0.01, 0.9999,
               "The chance that a target in the swept location is detected.");
  table.number("paper.process_noise_m", process_noise_m, 0, 100,
               "The standard deviation of a local move, added at each sweep of its location.");
  table.number("paper.measurement_noise_m", measurement_noise_m, 0.001, 10,
               "The standard deviation of a detected position.");
  table.number("paper.burn_in", burn_in, 1, 10'000,
               "Iterations of Gibbs sampling for a draw, and as many again for its weight.");
  table.number("paper.at_rest_m", at_rest_m, 0, 100,
               "For gatmo: a supplied detection this near a target is that target at rest.");
  table.number(
      "paper.match_distance", match_distance, 0, 1000,
      "For gatmo: the greatest difference of two features that match, per component and in units of their noise.");
}

void TrackerOptions::declare(OptionTable& table) {
  table.text(
      "tracker.model", model, {"lastseen", "paper", "gatmo"},
      "The last two are for comparison: they follow only named objects, learn nothing, and use the paper.* settings.");
  table.number("tracker.particles", particles, 1, 50'000,
               "The most particles kept for one group of objects. A group that is in no doubt has one.");
  table.number("tracker.max_group", max_group, 1, 32, "The most objects whose identities stay in joint doubt.");
  table.number("tracker.jump_candidates", jump_candidates, 0, 200,
               "How many objects are tried as the source of a detection that nothing nearby explains.");
  table.number("tracker.detection_rate", detection_rate, 0.01, 0.9999,
               "The chance that an object in plain view is detected. For lists of detections it is learned from here.");
  table.number("tracker.position_noise_m", position_noise_m, 0.001, 10,
               "The standard deviation of a detected position along each axis.");
  table.number("tracker.shift_m", shift_m, 0.01, 100,
               "The standard deviation of a local move along each axis. It is learned from here.");
  table.number("tracker.room_area_m2", room_area_m2, 0.1, 1e6,
               "The least floor area assumed for a location that has no outline and sends only lists of detections.");
  table.text("tracker.time_zone", time_zone, {},
             "The site's, such as Europe/London. Daily and weekly rhythms follow its clocks.");
  paper.declare(table);
}

}  // namespace lastseen
