#pragma once

#include <vector>

#include "perception/motion/known/looks.h"

namespace lastseen {

struct Consensus {
  Pose camera_from_object = Pose::Identity();
  std::vector<Likeness> inliers;
  double support = 0;  ///< The inliers, each counted by how well it fits.
};

/// The pose that most likenesses agree on, by RANSAC over P3P with refinement. The likeliest should come first.
Consensus consensus_of(const std::vector<Likeness>& alike, const Camera& camera);

}  // namespace lastseen
