#include "perception/shapes/clue_fitting.h"

#include "core/normal_equations.h"
#include "perception/shapes/facing.h"

namespace lastseen::shaping {
namespace {

// In parts of the diagonal.
constexpr float kShapeError = 0.015F;
constexpr float kOnSurface = 0.004F;  // Thin parts have no inside, so fields are a little above 0 on the surface.
constexpr float kFurthestClearance = 0.7F * kFieldReach;

constexpr float kFreeWeight = 2;  // Most free clues are met, and say nothing.
constexpr float kProportionDeviation = 0.1F;

using PoseVector = Eigen::Matrix<float, 6, 1>;  // Yaw, x, y, and the logarithms of the sizes.
using PoseEquations = NormalEquations<float, 6>;

float clue_deviation(const ShapeClues& observed) { return kShapeError * observed.size + observed.noise / 2; }

/// Calls `use(clue, corners, residual, weight, row)` for each clue that the field does not meet. `residual` is in
/// deviations, and `row` is its derivative by the pose. Returns the robust cost.
template <class Use>
float weigh_clues(const ShapeClues& observed, const Guess& guess, const Eigen::VectorXf& field, const Use& use) {
  const Grid grid = prior_grid(guess.size);
  const LocalPose object_from_frame = guess.frame_from_object().inverse();
  const float diagonal = guess.size.norm();
  const float deviation = clue_deviation(observed);
  const float share = kReadings / static_cast<float>(observed.clues.size());
  float cost = 0;
  for (const Clue& clue : observed.clues) {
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
    const float wanted = clue.free ? std::min(clue.clearance, kFurthestClearance * diagonal) : kOnSurface * diagonal;
    const float residual = (distance - wanted) / deviation;
    if (clue.free && residual >= 0) continue;
    gradient /= deviation;
    PoseVector row;
    row << gradient.cross(point).z(), -(object_from_frame.linear().transpose() * gradient).head<2>(),
        -gradient.cwiseProduct(point);
    const float root = std::sqrt(1 + residual * residual);  // Pseudo-Huber.
    const float mine = clue.free ? share * kFreeWeight : share;
    cost += 2 * mine * (root - 1);
    use(clue, corners, residual, mine / root, row);
  }
  return cost;
}

/// Adds the pull towards the example's proportions, and returns its cost.
float hold_proportions(const ShapePrior& prior, const Attempt& attempt, PoseEquations& equations) {
  const Eigen::Vector2f off =
      proportions_of(attempt.guess.size) - prior.example_proportions.segment<2>(2 * attempt.example);
  for (int axis = 0; axis < 2; ++axis) {
    const PoseVector row = (PoseVector::Unit(3 + axis) - PoseVector::Unit(5)) / kProportionDeviation;
    equations.add(row, off[axis] / kProportionDeviation);
  }
  return (off / kProportionDeviation).squaredNorm();
}

/// Likewise towards the height that was seen, since above a thing there is often no reading to bound it.
float hold_height(const ShapeClues& observed, const Guess& guess, PoseEquations& equations) {
  constexpr float kDeviation = 0.02F;
  const float off = std::log(guess.size.z() / observed.height) / kDeviation;
  const float root = std::sqrt(1 + off * off);
  equations.add(PoseVector::Unit(5) / kDeviation, off, 1 / root);
  return 2 * (root - 1);
}

/// Likewise against a footprint that is wider than what was seen.
float hold_footprint(const ShapeClues& observed, const Guess& guess, PoseEquations& equations) {
  constexpr float kDeviation = 0.05F;
  const float off = std::log(guess.size.head<2>().norm() / observed.footprint) / kDeviation;
  if (off <= 0) return 0;
  PoseVector row = PoseVector::Zero();
  row.segment<2>(3) = guess.size.head<2>().normalized().cwiseAbs2() / kDeviation;
  const float root = std::sqrt(1 + off * off);
  equations.add(row, off, 1 / root);
  return 2 * (root - 1);
}

}  // namespace

void fit_placement(const ShapeClues& observed, const ShapePrior& prior, const Eigen::VectorXf& field, int steps,
                   Attempt& attempt) {
  constexpr float kDamping = 30;
  constexpr float kLongestStep = 0.2F;
  Guess& guess = attempt.guess;
  PoseVector unit = PoseVector::Ones();
  unit.segment<2>(1).setConstant(observed.size);
  for (int step = 0;; ++step) {
    PoseEquations equations;
    equations.damp(PoseVector(kDamping / unit.array().square()));
    attempt.cost = hold_proportions(prior, attempt, equations);
    attempt.cost += hold_height(observed, guess, equations) + hold_footprint(observed, guess, equations);
    attempt.cost += weigh_clues(observed, guess, field,
                                [&](const Clue&, const Corners&, float residual, float weight, const PoseVector& row) {
                                  equations.add(row, residual, weight);
                                });
    if (step == steps) return;
    PoseVector change = 1.4F * equations.step();  // Reweighting falls short, so go further.
    change /= std::max(1.0F, change.cwiseQuotient(unit).cwiseAbs().maxCoeff() / kLongestStep);
    guess.yaw += change[0];
    guess.foot.head<2>() += change.segment<2>(1);
    guess.size.array() *= change.tail<3>().array().exp();
  }
}

Code fit_code(const ShapeClues& observed, const ShapePrior& prior, const Guess& guess, const Eigen::VectorXf& field,
              const Code& usual, std::uint64_t witnesses) {
  constexpr int kSize = ShapePrior::kCodeSize;
  const float gain = guess.size.norm() / clue_deviation(observed);
  Eigen::MatrixXf rows(kSize, observed.clues.size());
  Eigen::VectorXf right = usual - guess.code;
  int used = 0;
  weigh_clues(observed, guess, field,
              [&](const Clue& clue, const Corners& corners, float residual, float weight, const PoseVector&) {
                if ((clue.witnesses & witnesses) == 0) return;
                Code row = Code::Zero();
                for (int corner = 0; corner < 8; ++corner)
                  row += gain * corners.weight(corner) * Code::Map(&prior.basis[corners.index(corner) * kSize]);
                rows.col(used++) = std::sqrt(weight) * row;
                right -= weight * residual * row;
              });
  Eigen::MatrixXf normal = rows.leftCols(used) * rows.leftCols(used).transpose();
  normal.diagonal().array() += 1;
  return guess.code + Code(solve_symmetric(normal.cast<double>(), right.cast<double>()).cast<float>());
}

}  // namespace lastseen::shaping
