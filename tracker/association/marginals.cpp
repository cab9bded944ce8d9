#include "tracker/association/marginals.h"

#include <map>

namespace lastseen {
namespace {

// Run to convergence, the messages grow overconfident on the short loops of two look-alikes and two detections.
constexpr int kRounds = 6;

std::vector<Marginals::Edge> edges_of(const Target& target) {
  std::map<int, double> weights;
  for (std::size_t track = 0; track < target.choices.size(); ++track) {
    for (const Choice& choice : target.choices[track]) weights[choice.detection] += target.prior[track] * choice.weight;
  }
  const double missed = std::max(weights[kMissed], 1e-100);
  std::vector<Marginals::Edge> edges;
  for (const auto& [detection, weight] : weights) {
    if (detection != kMissed) edges.push_back({.detection = detection, .weight = weight / missed});
  }
  return edges;
}

/// For each term, one plus the sum of the others. Subtracting from the total would lose them beside a huge term.
std::vector<double> one_plus_others(const std::vector<double>& terms) {
  std::vector<double> sums(terms.size(), 1);
  double before = 0;
  double after = 0;
  for (std::size_t i = 0, j = terms.size(); j-- > 0; ++i) {
    sums[i] += before;
    sums[j] += after;
    before += terms[i];
    after += terms[j];
  }
  return sums;
}

}  // namespace

Marginals propagate_beliefs(const std::vector<Target>& targets, int detections) {
  Marginals marginals{.unclaimed = std::vector<double>(detections, 1)};
  for (const Target& target : targets) marginals.edges.push_back(edges_of(target));
  std::vector<std::vector<Marginals::Edge*>> by_detection(detections);
  for (auto& edges : marginals.edges) {
    for (Marginals::Edge& edge : edges) by_detection[edge.detection].push_back(&edge);
  }

  std::vector<double> terms;
  for (int round = 0; round < kRounds; ++round) {
    for (auto& edges : marginals.edges) {
      terms.clear();
      for (const Marginals::Edge& edge : edges) terms.push_back(edge.weight * edge.free);
      const std::vector<double> others = one_plus_others(terms);
      for (std::size_t i = 0; i < edges.size(); ++i) edges[i].claim = edges[i].weight / others[i];
    }
    for (int detection = 0; detection < detections; ++detection) {
      const auto& edges = by_detection[detection];
      terms.clear();
      for (const Marginals::Edge* edge : edges) terms.push_back(edge->claim);
      const std::vector<double> others = one_plus_others(terms);
      for (std::size_t i = 0; i < edges.size(); ++i) {
        edges[i]->free = 1 / others[i];
        edges[i]->probability = terms[i] / (terms[i] + others[i]);
        marginals.unclaimed[detection] = 1 / (terms[i] + others[i]);
      }
    }
  }
  return marginals;
}

}  // namespace lastseen
