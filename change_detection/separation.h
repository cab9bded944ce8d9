#pragma once

#include "change_detection/thing.h"

namespace lastseen {

/// Cuts apart things that stand side by side and touch, where a groove runs between them or the colour changes. Both
/// sides must reach the ground, so a chair or a bottle with a label stays whole.
std::vector<Thing> separate(std::vector<Thing> things);

/// Whether a thing has the shape of a room's door: a tall, upright sheet.
bool is_door(const Surface& surface);

}  // namespace lastseen
