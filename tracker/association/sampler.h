#pragma once

#include <vector>

#include "core/random.h"
#include "tracker/association/marginals.h"

namespace lastseen {

/// The most detections that one cluster may hold.
constexpr int kMaxClusterDetections = 64;

/// Groups that compete for the same detections. Contenders are listed group by group, and detections count from 0.
struct AssociationProblem {
  std::vector<const std::vector<Particle>*> groups;
  std::vector<Target> targets;
  int detections = 0;
};

/// A particle after the update: for each target, the track that it came from and the detection that it took.
struct AssociationHypothesis {
  double weight = 0;
  std::vector<int> tracks;
  std::vector<int> detections;
};

/// Draws distinct weighted hypotheses from the posterior: as many as its doubt calls for, up to `most`. They are exact
/// when there are no more.
///
/// Objects are assigned one at a time. Each partial particle is extended in every way, and the set is cut back by
/// the optimal resampling of Fearnhead and Clifford (2003), which never duplicates a particle. Belief propagation
/// supplies a look-ahead for the objects yet to come, so no draw is ever rejected.
std::vector<AssociationHypothesis> sample_hypotheses(const AssociationProblem& problem, int most, Random& random);

}  // namespace lastseen
