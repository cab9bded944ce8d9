#pragma once

#include "core/linear_algebra.h"

namespace lastseen {

/// One step of Gauss-Newton, which every fit of a pose shares: add a row of the Jacobian for each residual, and solve.
/// A robust loss is a weight that the caller works out again for each step.
template <class Scalar, int kUnknowns>
class NormalEquations {
 public:
  using Vector = Eigen::Matrix<Scalar, kUnknowns, 1>;
  using Matrix = Eigen::Matrix<Scalar, kUnknowns, kUnknowns>;

  void add(const Vector& row, Scalar residual, Scalar weight = 1) {
    Padded weighted = Padded::Zero();
    weighted.template head<kUnknowns>() = weight * row;
    for (int i = 0; i < kUnknowns; ++i) hessian_.col(i) += weighted * row[i];
    gradient_ += weighted * residual;
    total_weight_ += weight;
  }

  /// Levenberg's damping, which holds still what the residuals leave free.
  void damp(const Vector& amounts) { hessian_.diagonal() += amounts; }
  void damp(Scalar amount) { damp(Vector::Constant(amount)); }

  /// A Gaussian prior, from whose mean the unknowns are now `offset` away.
  void add_prior(const Matrix& information, const Vector& offset) {
    hessian_.template topRows<kUnknowns>() += information;
    gradient_.template head<kUnknowns>() += information * offset;
  }

  Matrix hessian() const { return hessian_.template topRows<kUnknowns>(); }
  Vector gradient() const { return gradient_.template head<kUnknowns>(); }
  Scalar total_weight() const { return total_weight_; }

  /// What to add to the unknowns.
  Vector step() const {
    return -solve_symmetric(hessian().template cast<double>(), gradient().template cast<double>())
                .template cast<Scalar>();
  }

 private:
  static constexpr int kPadded = (kUnknowns + 3) / 4 * 4;  // So that a column is a whole number of SIMD registers.
  using Padded = Eigen::Matrix<Scalar, kPadded, 1>;

  Eigen::Matrix<Scalar, kPadded, kUnknowns> hessian_ = decltype(hessian_)::Zero();
  Padded gradient_ = Padded::Zero();
  Scalar total_weight_ = 0;
};

}  // namespace lastseen
