#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/random.h"

namespace lastseen::paper {

constexpr int kUnmeasured = -1;

/// The association problem of one particle, with a row for each target and a column for each detection.
///
/// An assignment that measures k targets among M detections has the prior of each target's being measured or not,
/// times (M - k)! / M! for the choice of detections. No two targets share one.
struct Association {
  Eigen::ArrayXd prior_measured;
  Eigen::ArrayXXd likelihood;  ///< If it is measured, as a ratio against the detection's being clutter.
  /// What the independent approximation puts in place of the likelihood of a target that is not measured.
  Eigen::ArrayXd stand_in;
};

struct Draw {
  std::vector<int> detections;  ///< For each target.
  double log_weight = 0;        ///< An estimate of the sum of prior times likelihood over all assignments.
};

/// Draws each target by itself, and starts again when two share a detection (section III-B5).
Draw sample_by_rejection(const Association& problem, Random& random);

/// Goes on from such a draw with blocked Gibbs sampling, two targets at a time. The weight is still the independent
/// approximation's, unless `weighing` further iterations estimate it as the harmonic mean of their likelihoods
/// (section III-C).
Draw sample_by_gibbs(const Association& problem, int burn_in, int weighing, Random& random);

/// An index, with chances in proportion to `weights`.
int draw_index(const Eigen::Ref<const Eigen::ArrayXd>& weights, Random& random);

}  // namespace lastseen::paper
