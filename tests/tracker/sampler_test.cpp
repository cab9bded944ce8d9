#include "tracker/association/sampler.h"

#include "tests/support/checks.h"

namespace lastseen::test {
namespace {

using Chances = Eigen::ArrayXXd;  // By object, and by detection with "missed" first.

/// Objects with one track each, and random weights for every detection.
struct Puzzle {
  Puzzle(int objects, int detections, Random& random) : weights(objects, detections + 1) {
    problem.detections = detections;
    for (int object = 0; object < objects; ++object) {
      std::vector<Choice> choices;
      for (int detection = kMissed; detection < detections; ++detection) {
        choices.push_back({detection, weights(object, detection + 1) = std::exp(random.normal(1.5))});
      }
      problem.groups.push_back(&certain);
      problem.targets.push_back({{1}, {choices}});
    }
  }

  Chances enumerated() const {
    Chances sums = Chances::Zero(weights.rows(), weights.cols());
    for (int code = 0; code < std::pow(weights.cols(), weights.rows()); ++code) {
      Chances taken = Chances::Zero(weights.rows(), weights.cols());
      for (Eigen::Index object = 0, rest = code; object < weights.rows(); ++object, rest /= weights.cols())
        taken(object, rest % weights.cols()) = 1;
      if (taken.rightCols(problem.detections).colwise().sum().maxCoeff() <= 1)
        sums += taken * (taken * weights).rowwise().sum().prod();
    }
    return sums / sums.row(0).sum();
  }

  Chances tally(const std::vector<AssociationHypothesis>& hypotheses) const {
    Chances sums = Chances::Zero(weights.rows(), weights.cols());
    for (const AssociationHypothesis& hypothesis : hypotheses) {
      for (int object = 0; object < weights.rows(); ++object)
        sums(object, hypothesis.detections[object] + 1) += hypothesis.weight;
    }
    return sums;
  }

  Chances weights;
  std::vector<Particle> certain{{1, {0}}};
  AssociationProblem problem;
};

}  // namespace

TEST(Sampler, IsExactWhenThereAreParticlesEnough) {
  for_all(30, [](std::uint64_t seed) {
    Random random(seed);
    const Puzzle puzzle(1 + random.below(4), 1 + random.below(3), random);
    RC_ASSERT((puzzle.tally(sample_hypotheses(puzzle.problem, 1000, random)) - puzzle.enumerated()).abs().maxCoeff() <
              1e-3);
  });
}

TEST(Sampler, FewParticlesAreRightOnAverage) {
  Random random(5);
  const Puzzle puzzle(5, 5, random);
  Chances mean = Chances::Zero(5, 6);
  for (int run = 0; run < 200; ++run) mean += puzzle.tally(sample_hypotheses(puzzle.problem, 30, random)) / 200;
  EXPECT_LT((mean - puzzle.enumerated()).abs().maxCoeff(), 0.03);
}

}  // namespace lastseen::test
