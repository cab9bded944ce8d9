#pragma once

#include "storage/sqlite/database.h"
#include "tracker/options.h"
#include "tracker/state/belief.h"

namespace lastseen {

// The answers about each object as plain rows, which the SQL views read.

/// Answers again for the objects that a change concerns, and for those that may be in a location that it looked at.
void update_posteriors(Database& database, const Belief& belief, const BeliefChange& change,
                       const TrackerOptions& options);
void write_all_posteriors(Database& database, const Belief& belief, const TrackerOptions& options);

}  // namespace lastseen
