#pragma once

#include <vector>

#include "perception/motion/boxes/box_options.h"
#include "perception/motion/boxes/model.h"

namespace lastseen {

/// Mends what the filter could not know: joins the pieces of one object's track, undoes swaps, pairs each frame's boxes
/// again with the smoothed tracks, and drops the tracks that are likelier to be false boxes.
std::vector<BoxTrack> revise(const BoxScene& scene, std::vector<BoxTrack> tracks, const BoxOptions& options);

}  // namespace lastseen
