#include "change_detection/scoring/score.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace lastseen {
namespace {

struct WeightedCue {
  std::string_view name;
  float weight;
};

/// In the order of Cue.
constexpr std::array<WeightedCue, kCues> kWeightedCues{{
#include "change_detection/scoring/weights.inc"
}};

}  // namespace

ScoreWeights fitted_weights() {
  ScoreWeights weights(kCues);
  std::ranges::transform(kWeightedCues, weights.begin(), &WeightedCue::weight);
  return weights;
}

std::string_view name_of(Cue cue) { return kWeightedCues[cue].name; }

float confidence_of(const ChangeEvidence& evidence, const ScoreWeights& weights) {
  return 1 / (1 + std::exp(-std::inner_product(evidence.begin(), evidence.end(), weights.begin(), 0.0F)));
}

}  // namespace lastseen
