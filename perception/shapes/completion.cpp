#include "perception/shapes/completion.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "perception/shapes/evidence.h"
#include "perception/shapes/facing.h"

namespace lastseen::shaping {
namespace {

// In parts of the diagonal.
constexpr float kShapeError = 0.015F;
// How many independent readings all the clues are worth, against the prior.
constexpr float kReadings = 200.F;
constexpr float kCodeDeviation = 0.5F;
constexpr float kProportionDeviation = 0.15F;

using PoseVector = Eigen::Matrix<float, 6, 1>;  // Yaw, x, y, and the logarithms of the sizes.
using PoseMatrix = Eigen::Matrix<float, 6, 6>;

struct Attempt {
  Guess guess;
  int example = 0;
  float cost = 0;
};

/// Calls `use(clue, corners, residual, weight, row)` for each clue that the field does not meet. `residual` is in
/// deviations, and `row` is its derivative by the pose. Returns the robust cost.
template <class Use>
float weigh_clues(const Evidence& evidence, const Guess& guess, const Eigen::VectorXf& field, const Use& use) {
  const Grid grid = prior_grid(guess.size);
  const LocalPose object_from_frame = guess.frame_from_object().inverse();
  const float diagonal = guess.size.norm();
  const float deviation = kShapeError * evidence.size + evidence.noise / 2;
  const float share = kReadings / static_cast<float>(evidence.clues.size());
  const float slack = 0.004F * diagonal, free_share = 1.F;
  float cost = 0;
  for (const Clue& clue : evidence.clues) {
    const Point point = object_from_frame * clue.point;
    const Eigen::Array3f at = grid.coordinates(point);
    const Corners corners(grid, at);
    const auto [value, slope] = corners.read(field);
    float distance = value * diagonal;
    Point gradient = diagonal * slope.cwiseQuotient(grid.step);
    if (const Point beyond = (at - corners.inside) * grid.step.array(); !beyond.isZero(0)) {
      distance += beyond.norm();
      gradient += beyond.normalized();
    }
    const float residual = (distance - (clue.free ? std::min(clue.clearance, 0.7F * kFieldReach * diagonal) : slack)) / deviation;
    if (clue.free && residual >= 0) continue;
    gradient /= deviation;
    PoseVector row;
    row << gradient.cross(point).z(), -(object_from_frame.linear().transpose() * gradient).head<2>(),
        -gradient.cwiseProduct(point);
    const float root = std::sqrt(1 + residual * residual);  // Pseudo-Huber.
    const float mine = clue.free ? share * free_share : share;
    cost += 2 * mine * (root - 1);
    use(clue, corners, residual, mine / root, row);
  }
  return cost;
}

/// Adds the pull towards the example's proportions, and returns its cost.
float hold_proportions(const ShapePrior& prior, const Attempt& attempt, PoseMatrix& normal, PoseVector& right) {
  const Eigen::Vector2f off =
      proportions_of(attempt.guess.size) - prior.example_proportions.segment<2>(2 * attempt.example);
  for (int axis = 0; axis < 2; ++axis) {
    const PoseVector row = (PoseVector::Unit(3 + axis) - PoseVector::Unit(5)) / kProportionDeviation;
    normal += row * row.transpose();
    right -= row * off[axis] / kProportionDeviation;
  }
  return (off / kProportionDeviation).squaredNorm();
}

/// Gauss-Newton on yaw, place and size.
void fit_placement(const Evidence& evidence, const ShapePrior& prior, const Eigen::VectorXf& field, int steps,
                   Attempt& attempt) {
  constexpr float kDamping = 30;
  constexpr float kLongestStep = 0.2F;
  Guess& guess = attempt.guess;
  PoseVector unit = PoseVector::Ones();
  unit.segment<2>(1).setConstant(evidence.size);
  for (int step = 0;; ++step) {
    PoseMatrix normal = (kDamping / unit.array().square()).matrix().asDiagonal();
    PoseVector right = PoseVector::Zero();
    attempt.cost = hold_proportions(prior, attempt, normal, right);
    attempt.cost += weigh_clues(evidence, guess, field,
                                [&](const Clue&, const Corners&, float residual, float weight, const PoseVector& row) {
                                  normal.noalias() += (weight * row) * row.transpose();
                                  right -= weight * residual * row;
                                });
    if (step == steps) return;
    PoseVector change = 1.4F * normal.llt().solve(right);  // Reweighting falls short, so go further.
    change /= std::max(1.0F, change.cwiseQuotient(unit).cwiseAbs().maxCoeff() / kLongestStep);
    guess.yaw += change[0];
    guess.foot.head<2>() += change.segment<2>(1);
    guess.size.array() *= change.tail<3>().array().exp();
  }
}

/// One Gauss-Newton step on the code, from the clues of some witnesses, with a pull towards `usual`.
Code fit_code(const Evidence& evidence, const ShapePrior& prior, const Guess& guess, const Eigen::VectorXf& field,
              const Code& usual, std::uint64_t witnesses) {
  constexpr int kSize = ShapePrior::kCodeSize;
  const float gain = guess.size.norm() / (kShapeError * evidence.size + evidence.noise / 2);
  Eigen::MatrixXf rows(kSize, evidence.clues.size());
  Eigen::VectorXf right = (usual - guess.code) / (kCodeDeviation * kCodeDeviation);
  int used = 0;
  weigh_clues(evidence, guess, field,
              [&](const Clue& clue, const Corners& corners, float residual, float weight, const PoseVector&) {
                if ((clue.witnesses & witnesses) == 0) return;
                Code row = Code::Zero();
                for (int corner = 0; corner < 8; ++corner)
                  row += gain * corners.weight(corner) * Code::Map(&prior.basis[corners.index(corner) * kSize]);
                rows.col(used++) = std::sqrt(weight) * row;
                right -= weight * residual * row;
              });
  Eigen::MatrixXf normal = rows.leftCols(used) * rows.leftCols(used).transpose();
  normal.diagonal().array() += 1 / (kCodeDeviation * kCodeDeviation);
  return guess.code + normal.llt().solve(right);
}

Code example_code(const ShapePrior& prior, int example) {
  return prior.example_codes.segment<ShapePrior::kCodeSize>(example * ShapePrior::kCodeSize);
}

/// The box of what was seen, grown away from the cameras if the example is longer.
Attempt first_attempt(const Evidence& evidence, const ShapePrior& prior, int example, float yaw) {
  const LocalPose object_from_frame = upright_pose(-yaw);
  const Box seen = bounds_of(evidence.surface, object_from_frame);
  const float height = std::max(seen.max().z() - evidence.base, evidence.size / 50);
  const Eigen::Array2f usual = height * prior.example_proportions.segment<2>(2 * example).array().exp();
  const Eigen::Array2f shown = seen.sizes().head<2>();
  const Eigen::Array2f away = (seen.center() - object_from_frame * evidence.camera).head<2>().normalized();
  const Eigen::Array2f growth = ((usual - shown).max(0) * away.square()).max(usual / 10 - shown);
  Point foot(0, 0, evidence.base);
  foot.head<2>() = seen.center().head<2>().array() + away.sign() * growth / 2;
  const Eigen::Array2f size = shown + growth;
  return {{example_code(prior, example), yaw, upright_pose(yaw) * foot, {size.x(), size.y(), height}}, example};
}

/// The best placement of each example, best first.
std::vector<Attempt> placed_examples(Evidence evidence, const ShapePrior& prior) {
  constexpr int kYaws = 12;
  const Evidence full = evidence;
  evidence.clues = thinned(evidence.clues, 400);
  std::vector<Attempt> best;
  for (int example = 0; example < prior.examples(); ++example) {
    const Eigen::VectorXf field = decode(prior, example_code(prior, example));
    std::vector<Attempt> attempts;
    for (int i = 0; i < kYaws; ++i) {
      // Each example tries other yaws.
      const float turns = (static_cast<float>(i) + static_cast<float>(example % 3) / 3) / kYaws;
      attempts.push_back(first_attempt(evidence, prior, example, kFullTurn * turns));
      fit_placement(evidence, prior, field, 6, attempts.back());
    }
    best.push_back(std::ranges::min(attempts, {}, &Attempt::cost));
    fit_placement(full, prior, field, 4, best.back());
  }
  std::ranges::stable_sort(best, {}, &Attempt::cost);
  return best;
}

Attempt refined(const Evidence& evidence, const ShapePrior& prior, Attempt attempt) {
  constexpr int kRounds = 5;
  const Code usual = example_code(prior, attempt.example);
  Eigen::VectorXf field = decode(prior, usual);
  for (int round = 0; round < kRounds; ++round) {
    attempt.guess.code = fit_code(evidence, prior, attempt.guess, field, usual, ~std::uint64_t{0});
    field = decode(prior, attempt.guess.code);
    fit_placement(evidence, prior, field, 2, attempt);
  }
  attempt.cost += ((attempt.guess.code - usual) / kCodeDeviation).squaredNorm();
  return attempt;
}

}  // namespace

std::optional<Guess> guess_shape(const Scans& scans, const ShapePrior& prior) {
  constexpr std::size_t kFinalists = 6;
  constexpr float kWorstCost = 10.F * kReadings;
  const Evidence evidence = evidence_of(scans);
  std::vector<Attempt> attempts = placed_examples(evidence, prior);
  attempts.resize(std::min(attempts.size(), kFinalists));
  for (Attempt& attempt : attempts) attempt = refined(evidence, prior, attempt);
  const Attempt best = std::ranges::min(attempts, {}, &Attempt::cost);
  if (!(best.cost < kWorstCost)) return std::nullopt;

  // MOLTR's encoder gives each view a code, and they are averaged. Here a view's code is fitted to its own clues,
  // and held near the shared one in what that view leaves open.
  Guess guess = best.guess;
  const Eigen::VectorXf field = decode(prior, guess.code);
  guess.code.setZero();
  for (std::size_t i = 0; i < scans.size(); ++i)
    guess.code += fit_code(evidence, prior, best.guess, field, best.guess.code, std::uint64_t{1} << i);
  guess.code /= static_cast<float>(scans.size());
  return guess;
}

}  // namespace lastseen::shaping
