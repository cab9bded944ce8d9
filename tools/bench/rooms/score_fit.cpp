#include "tools/bench/rooms/score_fit.h"

#include "core/linear_algebra.h"

namespace lastseen {

ScoreWeights fit_score(const std::vector<LabelledCandidate>& examples) {
  // The patrols that are fitted on hold forty phantoms for each real thing, since many show no change at all.
  constexpr double kWeightOfReal = 3;
  // A Gaussian prior on what each cue adds to the log-odds when it is one standard deviation higher.
  constexpr double kPriorVariance = 0.1;
  Eigen::ArrayXXd all(kCues, examples.size());
  for (int i = 0; i < all.cols(); ++i)
    all.col(i) = Eigen::ArrayXf::Map(examples[i].candidate.evidence.data(), kCues).cast<double>();
  const Eigen::VectorXd precision =
      (all.colwise() - all.rowwise().mean()).square().rowwise().mean() / kPriorVariance + 1e-3;
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(kCues);
  for (int step = 0; step < 30; ++step) {
    Eigen::MatrixXd hessian = precision.asDiagonal();
    Eigen::VectorXd gradient = precision.cwiseProduct(weights);
    for (const LabelledCandidate& example : examples) {
      const Eigen::VectorXd cues = Eigen::VectorXf::Map(example.candidate.evidence.data(), kCues).cast<double>();
      const double chance = 1 / (1 + std::exp(-weights.dot(cues)));
      const double weight = example.real ? kWeightOfReal : 1;
      gradient += weight * (chance - (example.real ? 1 : 0)) * cues;
      hessian += weight * chance * (1 - chance) * cues * cues.transpose();
    }
    weights -= solve_symmetric(hessian, gradient);
  }
  const Eigen::VectorXf result = weights.cast<float>();
  return {result.begin(), result.end()};
}

}  // namespace lastseen
