#include "perception/appearance/metric_learning.h"

#include <Eigen/QR>

#include "core/linear_algebra.h"
#include "core/random.h"

namespace lastseen {

namespace {

constexpr int kProjectedComponents = 32;
// Variances along one direction, for vectors of unit length.
constexpr double kViewVariance = 0.0004;   // Of one object, beyond what the examples show.
constexpr double kObjectVariance = 0.001;  // Among objects, likewise.
// Views of one stay share its pose and light. Put down anew, a thing also changes by this share of what tells it from
// other things.
constexpr double kShareOfPose = 0.3;

Eigen::MatrixXd as_columns(const std::vector<Eigen::VectorXf>& vectors, Eigen::Index size) {
  Eigen::MatrixXd matrix(size, vectors.size());
  for (int i = 0; i < std::ssize(vectors); ++i) matrix.col(i) = vectors[i].cast<double>();
  return matrix;
}

/// The covariance of some samples with mean zero, within a basis. A few samples are trusted less.
Eigen::MatrixXd covariance_in(const Eigen::MatrixXd& basis, const Eigen::MatrixXd& samples, double floor) {
  constexpr double kPriorSamples = 8;
  const Eigen::MatrixXd within = basis.transpose() * samples;
  return within * within.transpose() / (static_cast<double>(samples.cols()) + kPriorSamples) +
         floor * Eigen::MatrixXd::Identity(basis.cols(), basis.cols());
}

}  // namespace

void learn_projection(const std::vector<Contemporaries>& sweeps, Projection& projection) {
  const Eigen::Index size = sweeps.front().front().look.size();
  std::vector<Eigen::VectorXf> looks;
  std::vector<Eigen::VectorXf> between;
  std::vector<Eigen::VectorXf> within;
  for (const Contemporaries& stays : sweeps) {
    Eigen::VectorXf sum = Eigen::VectorXf::Zero(size);
    for (int i = 0; i < std::ssize(stays); ++i) {
      // Helmert's contrasts: each stay against the mean of those before it.
      const auto before = static_cast<float>(i);
      if (i > 0) between.emplace_back((stays[i].look - sum / before) * std::sqrt(before / (before + 1)));
      sum += stays[i].look;
      looks.push_back(stays[i].look);
      if (stays[i].spread.size() > 0) within.push_back(stays[i].spread);
    }
  }
  projection.mean = as_columns(looks, size).rowwise().mean().cast<float>();
  if (3 * between.size() < looks.size()) {  // Things come one at a time here, and most pairs of stays differ too.
    for (const Eigen::VectorXf& look : looks) between.emplace_back(look - projection.mean);
  }

  // The answer lies in the span of the differences and of a few random directions, which is smaller while they are few.
  std::vector<Eigen::VectorXf> spanning = between;
  Random random(1);
  for (int i = 0; i < kProjectedComponents; ++i) {
    for (float& value : spanning.emplace_back(size)) value = static_cast<float>(random.normal());
  }
  const Eigen::Index rank = std::min(size, std::ssize(spanning));
  const Eigen::MatrixXd basis =
      as_columns(spanning, size).householderQr().householderQ() * Eigen::MatrixXd::Identity(size, rank);

  const Eigen::MatrixXd objects = covariance_in(basis, as_columns(between, size), kObjectVariance);
  const Eigen::MatrixXd noise = covariance_in(basis, as_columns(within, size), kViewVariance) + kShareOfPose * objects;
  // The generalised eigenvectors of the two, by whitening the noise.
  const Eigen::MatrixXd whitening = cholesky_factor(inverse_of_symmetric(noise));
  const Eigen::MatrixXd whitened = whitening.transpose() * objects * whitening;
  const Eigen::MatrixXd best =
      eigensystem_of_symmetric(whitened).vectors.rightCols(std::min<Eigen::Index>(rank, kProjectedComponents));
  const Eigen::MatrixXf directions = (basis * whitening * best).cast<float>();
  projection.directions = Eigen::VectorXf::Map(directions.data(), directions.size());
}

}  // namespace lastseen
