#pragma once

#include "core/correction.h"
#include "tracker/options.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// What `belief` becomes once a person's word is taken as certain. It must not be older than any observation so far.
/// One about an object that the belief does not hold changes nothing.
BeliefChange correct(const Belief& belief, const Correction& correction, const TrackerOptions& options);

}  // namespace lastseen
