#pragma once

#include <vector>

#include "tracker/association/hypothesiser.h"
#include "tracker/association/sampler.h"

namespace lastseen {

/// A cluster, with the indices that its contenders and detections have in the whole problem.
struct Contest {
  Cluster cluster;
  std::vector<int> groups;
  std::vector<int> parties;
  std::vector<int> detections;
};

/// Cuts the problem into independent contests, leaving out groups that the observation does not concern. Negligible
/// pairings are dropped, and so are the weakest where a contest would grow past three full groups.
std::vector<Contest> divide(const Scores& scores, const Scene& scene);

/// The groups that result from a contest: its objects with their new tracks, and a new object for each detection that
/// may be one. Objects that have turned out to be clutter are left out. Adds what was seen to the counts of `site`.
std::vector<Group> settle(const Contest& contest, const std::vector<Outcome>& outcomes, const Scores& scores,
                          const Scene& scene, Site& site);

}  // namespace lastseen
