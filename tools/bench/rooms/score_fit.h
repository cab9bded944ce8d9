#pragma once

#include "tools/bench/rooms/patrol.h"

namespace lastseen {

/// Logistic regression by Newton's method. A Gaussian prior keeps any one cue from deciding alone.
ScoreWeights fit_score(const std::vector<LabelledCandidate>& examples);

}  // namespace lastseen
