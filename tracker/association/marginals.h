#pragma once

#include <vector>

#include "tracker/state/group.h"

namespace lastseen {

constexpr int kMissed = -1;

/// One thing that may have become of a track. The weight of a detection is a ratio against "clutter or new".
struct Choice {
  int detection = kMissed;
  double weight = 0;
};

/// An object in the data association problem. For each of its tracks, the choices; being missed comes first.
struct Target {
  std::vector<double> prior;
  std::vector<std::vector<Choice>> choices;
};

/// Approximate marginals of the assignment by belief propagation (Williams and Lau, "Approximate evaluation of
/// marginal association probabilities with belief propagation", 2014), treating objects as independent beforehand.
struct Marginals {
  struct Edge {
    int detection = 0;
    double weight = 0;  ///< Relative to being missed.
    double claim = 0;   ///< The message from the object: its odds of taking the detection, were it alone in that.
    double free = 1;    ///< The message to it: the chance that no other object takes the detection.
    double probability = 0;
  };
  std::vector<std::vector<Edge>> edges;  ///< For each target.
  std::vector<double> unclaimed;         ///< For each detection, the chance that no object takes it.
};

Marginals propagate_beliefs(const std::vector<Target>& targets, int detections);

}  // namespace lastseen
