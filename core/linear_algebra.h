#pragma once

#include <Eigen/Core>
#include <vector>

// Eigen's solvers take seconds to compile for each size of matrix, so they are compiled here once, for any size.
namespace lastseen {

/// Solves `a x = b` for a symmetric, positive definite `a`, by Cholesky.
Eigen::MatrixXd solve_symmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b);
Eigen::MatrixXd inverse_of_symmetric(const Eigen::MatrixXd& a);
/// The lower triangular `l` with `l l' = a`.
Eigen::MatrixXd cholesky_factor(const Eigen::MatrixXd& a);

struct SparseEntry {
  int row = 0;
  int column = 0;
  double value = 0;
};

/// As `solve_symmetric`. Entries in the same place add up, and those above the diagonal are ignored.
Eigen::MatrixXd solve_sparse_symmetric(const std::vector<SparseEntry>& a, const Eigen::MatrixXd& b);

struct EigenSystem {
  Eigen::VectorXd values;   ///< Ascending.
  Eigen::MatrixXd vectors;  ///< One to a column.
};

EigenSystem eigensystem_of_symmetric(const Eigen::MatrixXd& a);

}  // namespace lastseen
