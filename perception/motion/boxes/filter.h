#pragma once

#include <vector>

#include "perception/motion/boxes/box_options.h"
#include "perception/motion/boxes/model.h"

namespace lastseen {

struct FilteredTrack : BoxTrack {
  std::vector<ObjectState> states;  ///< What was believed at each frame, from the one that confirmed it.
};

/// MOLTR's tracker, frame by frame: interacting static and constant-velocity models, and optimal assignment. Every box
/// is in one of the tracks, which include those that stayed tentative.
std::vector<FilteredTrack> filter_boxes(const BoxScene& scene, const BoxOptions& options);

}  // namespace lastseen
