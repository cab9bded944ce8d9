#pragma once

#include <functional>
#include <stop_token>

#include "engine/locations/location_table.h"
#include "engine/options.h"
#include "storage/crash_guard.h"
#include "storage/store.h"
#include "tracker/tracker.h"

namespace lastseen {

/// Called in the transaction that ends a replay, with all that the replay has changed.
using Publish = std::function<void(Database&, const BeliefChange&)>;

/// Serves the replays that have been requested so far: takes `belief`, which must equal the stored one, back to the
/// earliest of them, and tracks every observed sweep from there. A new sweep is the case with nothing to take back.
/// It commits as it goes. After an exception, load the belief again.
void replay(Store& store, Belief& belief, LocationCache& location_cache, const EngineOptions& options,
            CrashGuard& guard, const std::stop_token& stop, const Publish& publish);

/// The belief that the sweeps up to a time supported, without what later ones revealed. It is worked out from the
/// nearest checkpoint, or from a milestone if that time is long sealed.
Belief belief_as_of(Database& database, const LocationTable& locations, Time time, const TrackerOptions& options,
                    const std::stop_token& stop);

}  // namespace lastseen
