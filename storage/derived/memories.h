#pragma once

#include "change_detection/detector.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// A location's memory is kept as it was after each of its unsealed sweeps, so that a late one can be slotted in.

/// After the location's newest remembered sweep; empty if it has none.
LocationMemory latest_memory(Database& database, LocationId location);
void save_memory(Database& database, SweepNumber sweep, const LocationMemory& memory,
                 const std::vector<KeyFrame>& aligned);
/// The sweep of the latest, if that cannot be read.
std::optional<SweepNumber> damaged_memory(Database& database, LocationId location);
/// Makes the location's next sweep its first.
void start_memory_anew(Database& database, LocationId location);
void edit_memories(Database& database, LocationId location, const std::function<void(LocationMemory&)>& edit);
void drop_memory(Database& database, SweepNumber sweep);
/// Drops those before the newest that is older than `sealed`.
void prune_memories(Database& database, LocationId location, Time sealed);

std::vector<KeyFrame> aligned_frames(Database& database, LocationId location, int ordinal);

}  // namespace lastseen
