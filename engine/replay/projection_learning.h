#pragma once

#include "storage/log/sweeps.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// Adds to a detection's built-in feature what the appearance model sees in it, if the projection has anything to add.
void add_learned_look(Database& database, const Projection& projection, Detection& detection);

/// The change that is due before a sweep is tracked, if the models are new or there is twice as much to learn the
/// projection from as the last time.
std::optional<BeliefChange> relearn_projection(Database& database, const SweepRecord& sweep, const Belief& belief,
                                               Time as_of);

}  // namespace lastseen
