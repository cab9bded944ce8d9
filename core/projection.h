#pragma once

#include <Eigen/Core>
#include <string>

namespace lastseen {

/// Takes the long vectors of one appearance model to a few components, each with a noise of about 1.
struct Projection {
  std::string descriptor;   ///< Of the models whose vectors it takes; empty before there is any.
  int epoch = 0;            ///< How often a projection has been learned at this site.
  double learned_at = 0;    ///< The number of stays that had been met by then,
  double learned_from = 0;  ///< and that were used.
  Eigen::VectorXf mean;
  Eigen::VectorXf directions;  ///< One after another, each as long as `mean`. There are none without a network.

  Eigen::Index components() const { return mean.size() == 0 ? 0 : directions.size() / mean.size(); }
  Eigen::VectorXf operator()(const Eigen::VectorXf& vector) const {
    return Eigen::MatrixXf::Map(directions.data(), mean.size(), components()).transpose() * (vector - mean);
  }
};

}  // namespace lastseen
