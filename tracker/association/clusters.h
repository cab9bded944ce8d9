#pragma once

#include <vector>

#include "tracker/association/hypothesiser.h"
#include "tracker/association/sampler.h"

namespace lastseen {

/// A cluster, with the indices that its targets and detections have in the whole problem.
struct AssociationCluster {
  AssociationProblem problem;
  std::vector<int> groups;
  std::vector<int> predictions;
  std::vector<int> detections;
};

/// Cuts the problem into independent clusters, leaving out groups that the observation does not concern. Negligible
/// pairings are dropped, and so are the weakest where a cluster would grow past three full groups.
std::vector<AssociationCluster> split_into_clusters(const Scores& scores, const UpdateContext& context);

/// The groups that result from a cluster: its objects with their new tracks, and a new object for each detection that
/// may be one. Objects that have turned out to be clutter are left out. Adds what was seen to the counts of `site`.
std::vector<Group> update_cluster(const AssociationCluster& cluster, std::vector<AssociationHypothesis> hypotheses,
                                  const Scores& scores, const UpdateContext& context, Site& site);

}  // namespace lastseen
