#pragma once

#include "engine/corrections/command_context.h"
#include "storage/derived/detections.h"

namespace lastseen {

// What people said of a discarded sweep's detections passes to stand-ins: other sightings of the same objects. A
// statement keeps the sweep and the box that it meant, so it returns to them if the sweep is used again.

/// Before a sweep is discarded.
void find_stand_ins(const CommandContext& context, const SweepRecord& sweep);
/// Before a discarded sweep is used again.
void dismiss_stand_ins(Database& database, const SweepRecord& sweep);

/// The stays that began in a discarded sweep of images, each where it is next seen. Retired so, they keep their ids.
std::vector<RetiredStay> stays_outlasting(Database& database, const SweepRecord& sweep);

}  // namespace lastseen
