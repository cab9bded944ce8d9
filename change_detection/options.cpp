#include "change_detection/options.h"

#include <algorithm>
#include <sstream>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

void ChangeOptions::declare(OptionTable& table) {
  table.flag("changes.online", online, "Look only forward, so that a sweep never gains detections later.");
  table.text("changes.sensor", sensor, {"structured_light", "stereo", "time_of_flight"},
             "A hint of how depth noise grows with distance, for ranges at which a sweep cannot measure it.");
  table.number("changes.min_gap_m", min_gap_m, 0.001, 1,
               "Two sweeps must differ by this, on top of their noise, to show a change.");
  table.number("changes.min_area_m2", min_area_m2, 1e-5, 10, "The least area that a change must show to the camera.");
  table.number("changes.max_size_m", max_size_m, 0.05, 100, "A change that is longer than this is not an object.");
  table.number("changes.max_range_m", max_range_m, 0.3, 60, "Changes farther than this from the camera are ignored.");
  table.number("changes.key_frames", key_frames, 1, 5000,
               "The most frames used from each 8 m square that a sweep drives through; the most alike go first.");
  table.number("changes.min_confidence", min_confidence, 0, 1,
               "A change that is less likely than this to be a real thing is not reported.");
  table.number("changes.min_range_m", min_range_m, 0, 10, "Readings nearer than this to the camera are ignored.");
  table.text("changes.mask", mask, {},
             "Parts of every frame to ignore, as left,top,right,bottom in shares of its size, with ; between parts.");
  table.number(
      "changes.take_over_after", take_over_after, 0, 1000,
      "This many held sweeps in a row that agree with each other become the baseline; 0 leaves it to an operator.");
}

std::vector<MaskedPart> ChangeOptions::masked_parts() const {
  std::vector<MaskedPart> parts;
  if (min_range_m > 0) parts.push_back({.within_m = static_cast<float>(min_range_m)});
  std::istringstream all(mask);
  for (std::string text; std::getline(all >> std::ws, text, ';');) {
    std::string spaced = text;
    std::ranges::replace(spaced, ',', ' ');
    std::istringstream numbers(spaced);
    MaskedPart part;
    std::string rest;
    if (!(numbers >> part.left >> part.top >> part.right >> part.bottom) || numbers >> rest || part.left < 0 ||
        part.top < 0 || part.right > 1 || part.bottom > 1 || part.left >= part.right || part.top >= part.bottom) {
      fail(Fault::kInvalid,
           "changes.mask has {}; expected left,top,right,bottom from 0 to 1, such as 0,0.8,0.3,1 for a lower corner",
           quote(text));
    }
    parts.push_back(part);
  }
  return parts;
}

}  // namespace lastseen
