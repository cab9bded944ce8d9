#pragma once

#include <opencv2/core/mat.hpp>

#include "core/image.h"
#include "perception/motion/odometry/tracks.h"

namespace lastseen::vo {

/// The disparities of single features, from a rectified pair or a depth image. It refers to the images that it is
/// given.
class Disparities {
 public:
  /// `right` and `depth` may be empty.
  Disparities(const Rig& rig, const cv::Mat& left, const cv::Mat& right, const DepthImage& depth);

  /// 0 where it is unknown or in doubt, as on the edge of a thing.
  double at(const Vec2& pixel) const;

 private:
  double from_pair(const Vec2& pixel) const;
  double from_depth(const Vec2& pixel) const;

  Rig rig_;
  cv::Mat left_;
  cv::Mat right_;
  const DepthImage* depth_;
  int reach_;  ///< The greatest disparity that is searched.
  /// Horizontal gradients, which do not depend on each camera's brightness, with a margin of `reach_` all round.
  cv::Mat left_edges_;
  cv::Mat right_edges_;
};

}  // namespace lastseen::vo
