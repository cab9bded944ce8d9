#pragma once

#include <set>

#include "engine/desk.h"
#include "storage/chores.h"

namespace lastseen {

/// Before sweeps are erased, this ties what people have said to sightings in other sweeps, so that it outlasts them.
/// Returns the objects that those sweeps show.
std::vector<std::pair<ObjectId, StayId>> anchor_elsewhere(const Desk& desk, const std::set<SweepNumber>& sweeps);

/// Before a sweep is erased, this marks what the location's next one shows thanks to it, so that it is found again.
void carry_past(Database& database, const SweepRecord& sweep);

}  // namespace lastseen
