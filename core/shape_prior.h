#pragma once

#include <Eigen/Core>
#include <cstdint>

namespace lastseen {

/// The shapes of one kind of thing: a linear decoder from a code to a signed distance field. The field is a grid over
/// the thing's bounding box and a margin, x fastest, and its unit is that box's diagonal.
struct ShapePrior {
  static constexpr int kCodeSize = 64;
  static constexpr int kSide = 32;
  static constexpr int kCells = kSide * kSide * kSide;
  static constexpr int kMostExamples = 40;

  std::int32_t meshes = 0;  ///< That it was trained on.
  Eigen::VectorXf mean;
  Eigen::VectorXf basis;  ///< `kCodeSize` numbers for each cell, scaled so that codes have a deviation of 1.
  /// The codes of some training shapes, one after another. Fitting starts from them.
  Eigen::VectorXf example_codes;
  /// For each example, the logarithms of its length and its width over its height.
  Eigen::VectorXf example_proportions;

  Eigen::Index examples() const { return example_codes.size() / kCodeSize; }
};

}  // namespace lastseen
