#include "core/linear_algebra.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>

namespace lastseen {

Eigen::MatrixXd solve_symmetric(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) { return a.llt().solve(b); }

Eigen::MatrixXd inverse_of_symmetric(const Eigen::MatrixXd& a) {
  return solve_symmetric(a, Eigen::MatrixXd::Identity(a.rows(), a.cols()));
}

Eigen::MatrixXd cholesky_factor(const Eigen::MatrixXd& a) { return a.llt().matrixL(); }

Eigen::MatrixXd solve_sparse_symmetric(const std::vector<SparseEntry>& a, const Eigen::MatrixXd& b) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(a.size());
  for (const SparseEntry& entry : a) triplets.emplace_back(entry.row, entry.column, entry.value);
  Eigen::SparseMatrix<double> matrix(b.rows(), b.rows());
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(matrix).solve(b);
}

EigenSystem eigensystem_of_symmetric(const Eigen::MatrixXd& a) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(a);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

}  // namespace lastseen
