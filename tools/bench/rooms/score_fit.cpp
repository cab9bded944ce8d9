#include "tools/bench/rooms/score_fit.h"

#include <Eigen/Cholesky>

namespace lastseen {

ScoreWeights fit_score(const std::vector<LabelledCandidate>& examples) {
  constexpr double kPriorVariance = 4;
  Eigen::VectorXd precision = Eigen::VectorXd::Constant(kCues, 1 / kPriorVariance);
  precision[kBias] = 1e-3;
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(kCues);
  for (int step = 0; step < 30; ++step) {
    Eigen::MatrixXd hessian = precision.asDiagonal();
    Eigen::VectorXd gradient = precision.cwiseProduct(weights);
    for (const LabelledCandidate& example : examples) {
      const Eigen::VectorXd cues = Eigen::VectorXf::Map(example.candidate.evidence.data(), kCues).cast<double>();
      const double chance = 1 / (1 + std::exp(-weights.dot(cues)));
      gradient += (chance - (example.real ? 1 : 0)) * cues;
      hessian += chance * (1 - chance) * cues * cues.transpose();
    }
    weights -= hessian.ldlt().solve(gradient);
  }
  const Eigen::VectorXf result = weights.cast<float>();
  return {result.begin(), result.end()};
}

}  // namespace lastseen
