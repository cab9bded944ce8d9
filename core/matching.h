#pragma once

#include <Eigen/Core>
#include <vector>

namespace lastseen {

/// The one-to-one pairing of rows and columns with the greatest total gain: for each row its column, or -1. Pairs
/// without a positive gain are left out.
std::vector<int> best_matching(const Eigen::MatrixXd& gains);

}  // namespace lastseen
