#pragma once

#include <vector>

#include "tracker/options.h"
#include "tracker/state/belief.h"

namespace lastseen {

/// One step of the filter of Bore et al., "Detection and Tracking of General Movable Objects in Large 3D Maps", in an
/// open world: what `belief` becomes after an observation, which must not be older than any before it.
/// The result depends on its arguments alone, and its cost on the objects of one room.
BeliefChange track(const Belief& belief, Observation observation, const TrackerOptions& options);

/// The chance that a stay was an object; 0 withdraws an earlier claim.
struct Claim {
  StayId stay = 0;
  ObjectId object = 0;
  float probability = 0;
  float identity = 1;  ///< As of a Sighting.
};

/// The claims that differ once `change` is applied to `belief`.
std::vector<Claim> changed_claims(const Belief& belief, const BeliefChange& change);

}  // namespace lastseen
