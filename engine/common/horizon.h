#pragma once

#include "engine/options.h"
#include "storage/sqlite/database.h"

namespace lastseen {

// History before the horizon is sealed: no sweep is slotted into it. The tracker can be rewound twice as far, because
// a sweep at the horizon may reveal a backward detection in one that is a horizon older.

/// What the ages of sweeps are reckoned from: the newest, unless that is ahead of the clock.
std::optional<Time> site_time(Database& database);
Time sealed_before(Database& database, const EngineOptions& options);
/// Like `sealed_before`, but only as far as no pending work reaches.
Time settled_before(Database& database);
Time rewindable_from(Database& database);
/// The earliest time in which a sweep at `time` may place a backward detection for the tracker.
Time backward_reach(Database& database, Time time, const EngineOptions& options);

/// Has the whole log tracked again from its first sweep. Ids and names come out the same, and no event is sent again.
void rebuild_beliefs(Database& database);
/// While that goes on, the time of the last sweep that had been tracked.
std::optional<Time> rebuilding_until(Database& database);
void finish_rebuilding(Database& database);

/// Moves the horizon as far as pending work allows, and frees the checkpoints behind it.
void advance_horizon(Database& database, const EngineOptions& options);

}  // namespace lastseen
