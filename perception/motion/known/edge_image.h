#pragma once

#include <opencv2/core/mat.hpp>
#include <optional>

#include "core/camera.h"
#include "core/image.h"
#include "perception/motion/known/model_view.h"

namespace lastseen::known {

inline constexpr int kFlowWindowPx = 13;
inline constexpr int kFlowLevels = 3;

struct EdgeHit {
  float offset = 0;    ///< Along the normal, in pixels.
  float strength = 0;  ///< Up to 1.
};

/// One frame, prepared once for all trackers.
struct EdgeImage {
  EdgeImage(const Camera& of, GreyImage image, DepthImage readings);

  /// The best edge across `normal` within `reach` pixels: a near one, unless a farther one is much stronger.
  std::optional<EdgeHit> search(const Pixel& from, const Pixel& normal, int reach) const;
  /// 0 without a reading.
  float depth_at(const Pixel& pixel) const;

  Camera camera;
  GreyImage grey;
  DepthImage depth;
  cv::Mat across;  ///< Sobel's derivatives.
  cv::Mat down;
  std::vector<cv::Mat> pyramid;  ///< For optical flow. Its first is the image.
};

}  // namespace lastseen::known
