#include "perception/shapes/completion.h"

#include <algorithm>

#include "perception/shapes/clue_fitting.h"

namespace lastseen::shaping {
namespace {

Code example_code(const ShapePrior& prior, int example) {
  return prior.example_codes.segment<ShapePrior::kCodeSize>(example * ShapePrior::kCodeSize);
}

/// The box of what was seen, grown away from the cameras if the example is longer.
Attempt first_attempt(const ShapeClues& observed, const ShapePrior& prior, int example, float yaw) {
  const LocalPose object_from_frame = upright_pose(-yaw);
  const Box seen = bounds_of(observed.surface, object_from_frame);
  const float height = observed.height;
  const Eigen::Array2f usual = height * prior.example_proportions.segment<2>(2 * example).array().exp();
  const Eigen::Array2f shown = seen.sizes().head<2>();
  const Eigen::Array2f away = (seen.center() - object_from_frame * observed.camera).head<2>().normalized();
  const Eigen::Array2f growth = ((usual - shown).max(0) * away.square()).max(usual / 10 - shown);
  Point foot(0, 0, observed.base);
  foot.head<2>() = seen.center().head<2>().array() + away.sign() * growth / 2;
  const Eigen::Array2f size = shown + growth;
  return {{example_code(prior, example), yaw, upright_pose(yaw) * foot, {size.x(), size.y(), height}}, example};
}

/// The best placement of each example, best first.
std::vector<Attempt> placed_examples(ShapeClues observed, const ShapePrior& prior) {
  constexpr int kYaws = 12;
  const ShapeClues full = observed;
  observed.clues = thinned(observed.clues, 400);
  std::vector<Attempt> best;
  for (int example = 0; example < prior.examples(); ++example) {
    const Eigen::VectorXf field = decode(prior, example_code(prior, example));
    std::vector<Attempt> attempts;
    for (int i = 0; i < kYaws; ++i) {
      // Each example tries other yaws.
      const float turns = (static_cast<float>(i) + static_cast<float>(example % 3) / 3) / kYaws;
      attempts.push_back(first_attempt(observed, prior, example, kFullTurn * turns));
      fit_placement(observed, prior, field, 6, attempts.back());
    }
    best.push_back(std::ranges::min(attempts, {}, &Attempt::cost));
    fit_placement(full, prior, field, 4, best.back());
  }
  std::ranges::stable_sort(best, {}, &Attempt::cost);
  return best;
}

Attempt refined(const ShapeClues& observed, const ShapePrior& prior, Attempt attempt) {
  constexpr int kRounds = 5;
  const Code usual = example_code(prior, attempt.example);
  Eigen::VectorXf field = decode(prior, usual);
  for (int round = 0; round < kRounds; ++round) {
    attempt.guess.code = fit_code(observed, prior, attempt.guess, field, usual, ~std::uint64_t{0});
    field = decode(prior, attempt.guess.code);
    fit_placement(observed, prior, field, 2, attempt);
  }
  attempt.cost += (attempt.guess.code - usual).squaredNorm();
  return attempt;
}

}  // namespace

std::optional<Guess> guess_shape(const Scans& scans, const ShapePrior& prior) {
  constexpr std::size_t kFinalists = 6;
  constexpr float kWorstCost = 0.45F * kReadings;  // Shapes of its own kind cost about a third of this.
  const ShapeClues observed = clues_of(scans);
  std::vector<Attempt> attempts = placed_examples(observed, prior);
  attempts.resize(std::min(attempts.size(), kFinalists));
  for (Attempt& attempt : attempts) attempt = refined(observed, prior, attempt);
  const Attempt best = std::ranges::min(attempts, {}, &Attempt::cost);
  if (!(best.cost < kWorstCost)) return std::nullopt;

  // MOLTR's encoder gives each view a code, and they are averaged. Here a view's code is fitted to its own clues,
  // and held near the shared one in what that view leaves open.
  Guess guess = best.guess;
  const Eigen::VectorXf field = decode(prior, guess.code);
  guess.code.setZero();
  for (std::size_t i = 0; i < scans.size(); ++i)
    guess.code += fit_code(observed, prior, best.guess, field, best.guess.code, std::uint64_t{1} << i);
  guess.code /= static_cast<float>(scans.size());
  return guess;
}

}  // namespace lastseen::shaping
