#pragma once

#include <optional>
#include <vector>

#include "core/shape.h"
#include "perception/shapes/prior.h"

namespace lastseen {

struct Reconstruction {
  Shape shape;  ///< In metres, with z up and the origin under its middle. Empty if too little was seen.
  /// For each stay; nothing for one that was left out, because it does not fit the others or fits in several ways.
  std::vector<std::optional<LocalPose>> stay_from_object;
  bool completed = false;  ///< Whether the prior fitted, and gave the unseen side.
  Eigen::VectorXf code;    ///< The mean of the views' codes; empty unless completed.
};

/// Older stays than these are left out, to bound the time.
inline constexpr int kMostStaysInShape = 6;

/// An object's surface from the views of its stays, newest first, after Li et al., "MOLTR", III-D and III-F. Between
/// stays it may have been moved, and turned about z. `prior` may be null.
Reconstruction reconstruct(const std::vector<std::vector<ShapeView>>& stays, const ShapePrior* prior);

/// The mean distance in metres between the parts that were seen of both, at the yaw and shift that suit them best.
/// Infinite if nothing was seen of one.
float shape_difference(const Shape& a, const Shape& b);

}  // namespace lastseen
