#pragma once

#include <set>

#include "engine/corrections/command_context.h"
#include "engine/queries/history.h"
#include "storage/admin/jobs.h"

namespace lastseen {

/// What is pointed at needs a margin, and its position is not the middle of its box.
constexpr double kPointingMargin = 1.5;

/// An object's own sightings outside some sweeps, oldest first, without those of objects that were merged into it.
std::vector<Attributed> sightings_outside(const CommandContext& context, ObjectId id,
                                          const std::set<SweepNumber>& sweeps);

/// Before sweeps are erased, this ties what people have said to sightings in other sweeps, so that it outlasts them.
/// Returns the objects that those sweeps show.
std::vector<std::pair<ObjectId, StayId>> anchor_elsewhere(const CommandContext& context,
                                                          const std::set<SweepNumber>& sweeps);

/// Before a sweep is erased, this marks what the location's next one shows thanks to it, so that it is found again.
void carry_past(Database& database, const SweepRecord& sweep);

}  // namespace lastseen
