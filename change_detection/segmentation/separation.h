#pragma once

#include "change_detection/segmentation/segment.h"

namespace lastseen {

/// Cuts apart things that stand side by side and touch, where a groove runs between them or the colour changes. Both
/// sides must reach the ground, so a chair or a bottle with a label stays whole.
std::vector<Segment> separate(std::vector<Segment> segments);

/// Whether a thing has the shape of a room's door: a tall, upright sheet.
bool is_door(const Surface& surface);

}  // namespace lastseen
