#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// A feature that is followed from frame to frame, as one frame shows it.
struct Keypoint {
  std::int64_t id = 0;  ///< The same for as long as it is followed.
  Eigen::Vector2f pixel = Eigen::Vector2f::Zero();
  float depth = 0;  ///< Along the optical axis, from the pair or the depth image; 0 is unknown.
};

/// For each frame and each of its rectangles, a bounded number of the features inside it, the longest followed first.
/// Some lie on the background or on what stands in front.
using RectangleFeatures = std::vector<std::vector<std::vector<Keypoint>>>;

}  // namespace lastseen
