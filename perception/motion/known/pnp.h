#pragma once

#include <vector>

#include "perception/motion/known/looks.h"

namespace lastseen {

struct PnpSolution {
  Pose camera_from_object = Pose::Identity();
  std::vector<Match2d3d> inliers;
  double support = 0;  ///< The inliers, each counted by how well it fits.
};

/// The pose that most matches agree on, by RANSAC over P3P with refinement. The likeliest should come first.
PnpSolution pnp_ransac(const std::vector<Match2d3d>& matches, const Camera& camera);

}  // namespace lastseen
