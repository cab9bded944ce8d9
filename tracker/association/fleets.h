#pragma once

#include "tracker/association/sampler.h"
#include "tracker/association/scores.h"

namespace lastseen {

// A fleet is some look-alikes that compete for the same detections. Particles keep the doubts that later looks can
// settle, such as which place was left. Which of them went where is kept as shares; see state/identity.h.

/// Finds the fleets, and those of their members that are on their way together. Where more of them compete than
/// particles could sort out, each detection is left to one. Many look-alikes that are all unclaimed are taken for new.
void weigh_fleets(Scores& scores, const UpdateContext& context);

/// For each hypothesis that was kept, the shares of each target times its weight. Empty if none has any to speak of.
using JoinedShares = std::vector<std::vector<Shares>>;

/// Joins the hypotheses that differ only in which member of a fleet is which, keeping the likeliest of each set.
/// `predictions` and `detections` give the indices that the cluster's own have in the whole problem.
JoinedShares join_permutations(std::vector<AssociationHypothesis>& hypotheses, const std::vector<int>& predictions,
                               const std::vector<int>& detections, const Scores& scores, const Belief& belief);

}  // namespace lastseen
