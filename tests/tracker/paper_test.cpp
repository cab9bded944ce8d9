#include "tests/support/watched_site.h"
#include "tracker/baselines/samplers.h"

namespace lastseen::test {
namespace {

using paper::Association;

Association random_problem(int targets, int detections, double spread, Random& random) {
  const auto around_one = [&] { return std::exp(random.normal(spread)); };
  return {Eigen::ArrayXd::NullaryExpr(targets, [&] { return random.uniform(0.2, 0.9); }),
          Eigen::ArrayXXd::NullaryExpr(targets, detections, around_one),
          Eigen::ArrayXd::NullaryExpr(targets, around_one)};
}

/// The weight of every assignment: the joint posterior's, or that of the independent approximation.
std::map<std::vector<int>, double> enumerate(const Association& problem, bool independent) {
  const auto targets = static_cast<int>(problem.likelihood.rows());
  const auto count = static_cast<int>(problem.likelihood.cols());
  std::map<std::vector<int>, double> weights;
  for (int code = 0; code < std::pow(count + 1, targets); ++code) {
    std::vector<int> detections;
    double weight = 1;
    for (int target = 0, rest = code, left = count; target < targets && weight > 0; ++target, rest /= count + 1) {
      const int detection = rest % (count + 1) - 1;
      const double prior = problem.prior_measured[target];
      if (detection < 0) {
        weight *= (1 - prior) * (independent ? problem.stand_in[target] : 1);
      } else if (std::ranges::count(detections, detection) > 0) {
        weight = 0;
      } else {
        weight *= prior * problem.likelihood(target, detection) / (independent ? count : left--);
      }
      detections.push_back(detection);
    }
    if (weight > 0) weights[detections] = weight;
  }
  return weights;
}

double sum_of(const std::map<std::vector<int>, double>& weights) {
  double sum = 0;
  for (const auto& [detections, weight] : weights) sum += weight;
  return sum;
}

/// The total variation between what `draw` gives and `weights`.
// NOLINTNEXTLINE(performance-unnecessary-value-param): it is changed, which the check misses in a template.
double distance_from(std::map<std::vector<int>, double> weights, const auto& draw) {
  constexpr int kDraws = 8000;
  const double sum = sum_of(weights);
  for (int i = 0; i < kDraws; ++i) weights[draw().detections] -= sum / kDraws;
  double distance = 0;
  for (const auto& [detections, gap] : weights) distance += std::abs(gap) / sum / 2;
  return distance;
}

}  // namespace

TEST(PaperSamplers, RejectionDrawsFromTheIndependentApproximation) {
  for_all(8, [](std::uint64_t seed) {
    Random random(seed);
    const Association problem = random_problem(1 + random.below(3), random.below(4), 1.5, random);
    RC_ASSERT(distance_from(enumerate(problem, true), [&] { return paper::sample_by_rejection(problem, random); }) <
              0.04);
  });
}

TEST(PaperSamplers, GibbsDrawsFromTheJointPosterior) {
  for_all(8, [](std::uint64_t seed) {
    Random random(seed);
    const Association problem = random_problem(1 + random.below(3), 3, 1.5, random);
    RC_ASSERT(distance_from(enumerate(problem, false), [&] { return paper::sample_by_gibbs(problem, 20, 0, random); }) <
              0.04);
  });
}

TEST(PaperSamplers, EstimatedWeightApproachesTheSumOverAllAssignments) {
  for_all(8, [](std::uint64_t seed) {
    Random random(seed);
    Association problem = random_problem(3, 4, 0.5, random);
    problem.likelihood *= 2;
    const double estimate = paper::sample_by_gibbs(problem, 20, 20'000, random).log_weight;
    RC_ASSERT(std::abs(estimate - std::log(sum_of(enumerate(problem, false)))) < 0.05);
  });
}

TEST(PaperSamplers, RejectionEndsWhenTwoTargetsAreSureOfOneDetection) {
  Random random(1);
  const Association problem{Eigen::ArrayXd::Constant(2, 0.9), Eigen::ArrayXXd::Constant(2, 1, 1e30),
                            Eigen::ArrayXd::Ones(2)};
  EXPECT_THAT(paper::sample_by_rejection(problem, random).detections, UnorderedElementsAre(0, paper::kUnmeasured));
}

class PaperModelTest : public testing::Test {
 protected:
  /// The chance of following a marked mug to another room.
  double follows_jump() {
    site.look(0, 0, {thing(0, 1, 1, 10, "mug"), thing(0, 3, 4, -10, "lamp"), thing(0, 3, 1, 30)});
    for (const double hours : {1, 2, 3}) {
      site.look(hours, 0, {thing(0, 3, 4, -10), thing(0, 3, 1, 30)});
      site.look(hours + 0.5, 1, {thing(1, 2, 2, 10)});
    }
    EXPECT_EQ(site.belief.real_objects(), 2U);
    EXPECT_GT(site.chance("lamp", 0, 4), 0.8);
    const double chance = site.chance("mug", 1, 4);
    site.belief = {};
    return chance;
  }
  WatchedSite site;
};

TEST_F(PaperModelTest, OnlyTheLocalVariantLosesAJump) {
  site.options.model = "gatmo";
  EXPECT_EQ(follows_jump(), 1);
  site.options.model = "paper";
  for (const char* sampler : {"rejection", "gibbs", "gibbs_weights"}) {
    site.options.paper.sampler = sampler;
    EXPECT_GT(follows_jump(), 0.8) << sampler;
  }
  site.options.paper.tracks = "features";
  EXPECT_GT(follows_jump(), 0.8);
  site.options.paper.tracks = "local";
  EXPECT_EQ(follows_jump(), 0);
}

TEST_F(PaperModelTest, EmptySweepGivesThePriorOfItsTable) {
  site.options.model = "paper";
  site.options.particles = 20'000;
  site.look(0, 1, {});
  site.look(1, 0, {thing(0, 1, 1, 10, "mug")});
  site.look(2, 0, {});
  // Not measured: it stays, jumps here, or jumps away, and half of "away" counts for each room.
  const double away = 0.5 * 0.03;
  EXPECT_NEAR(site.chance("mug", 1, 2), away / 2 / (0.97 * 0.02 + 0.5 * 0.03 * 0.02 + away), 0.01);
}

TEST_F(PaperModelTest, ModelCanBeChangedUnderABelief) {
  site.look(0, 0, {thing(0, 1, 1, 10, "mug"), thing(0, 1.3, 1, 10)});
  double hours = 0;
  for (const char* model : {"lastseen", "paper", "gatmo", "paper", "lastseen"}) {
    site.options.model = model;
    site.look(hours += 1, 0, {thing(0, 1.1, 1, 10), thing(0, 1.2, 1, 10)});
    EXPECT_GT(site.chance("mug", 0, hours), 0.9) << model;
  }
  EXPECT_EQ(site.belief.real_objects(), 2U);
}

}  // namespace lastseen::test
