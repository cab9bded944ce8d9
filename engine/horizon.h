#pragma once

#include "engine/options.h"
#include "storage/database.h"

namespace lastseen {

// History before the horizon is sealed: no sweep is slotted into it. The tracker can be rewound twice as far, because
// a sweep at the horizon may reveal a backward detection in one that is a horizon older.

Time sealed_before(Database& database, const EngineOptions& options);
Time rewindable_from(Database& database);
/// The earliest time in which a sweep at `time` may place a backward detection for the tracker.
Time backward_reach(Database& database, Time time, const EngineOptions& options);

/// Moves the horizon as far as pending work allows, and frees the checkpoints behind it.
void advance_horizon(Database& database, const EngineOptions& options);

}  // namespace lastseen
