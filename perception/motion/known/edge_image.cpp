#include "perception/motion/known/edge_image.h"

#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

namespace lastseen::known {

namespace {

/// Sobel's response to a sharp step is four times its height in grey levels.
constexpr float kFaintestEdge = 14;
constexpr float kHalfStrengthEdge = 30;
/// The squared cosine of the angle by which an image's edge may differ from the model's.
constexpr float kAlignedSquare = 0.8F;
constexpr int kMostReachPx = 32;

}  // namespace

EdgeImage::EdgeImage(const Camera& of, GreyImage image, DepthImage readings)
    : camera(of), grey(std::move(image)), depth(std::move(readings)) {
  const cv::Mat pixels(grey.height, grey.width, CV_8U, grey.pixels.data());
  cv::Mat smooth;
  cv::GaussianBlur(pixels, smooth, {3, 3}, 0);
  cv::spatialGradient(smooth, across, down);
  cv::buildOpticalFlowPyramid(pixels, pyramid, {kFlowWindowPx, kFlowWindowPx}, kFlowLevels, true,
                              cv::BORDER_REFLECT_101, cv::BORDER_CONSTANT, false);
}

std::optional<EdgeHit> EdgeImage::search(const Pixel& from, const Pixel& normal, int reach) const {
  if (!(from.minCoeff() >= 0 && from.x() < grey.width && from.y() < grey.height)) return std::nullopt;
  // Each step is one pixel along the normal's longer axis, so that none is read twice.
  const float stride = 1 / normal.cwiseAbs().maxCoeff();
  const int steps = static_cast<int>(static_cast<float>(std::min(reach, kMostReachPx)) / stride) + 2;
  std::optional<EdgeHit> best;
  float best_worth = 0;
  float before = 0;
  float peak = 0;
  float peak_offset = 0;
  bool aligned = false;
  for (int step = -steps; step <= steps; ++step) {
    const Eigen::Vector2i at = ((from + static_cast<float>(step) * stride * normal).array() + 0.5F).cast<int>();
    if (at.minCoeff() < 0 || at.x() >= grey.width || at.y() >= grey.height) continue;
    const Pixel gradient(across.at<std::int16_t>(at.y(), at.x()), down.at<std::int16_t>(at.y(), at.x()));
    const float after = std::abs(gradient.dot(normal));
    if (aligned && before > 0 && peak > kFaintestEdge && peak > before && peak >= after) {
      const EdgeHit hit{peak_offset + stride * (after - before) / (2 * (2 * peak - before - after)),
                        peak / (peak + kHalfStrengthEdge)};
      const float share = hit.offset / static_cast<float>(reach);
      const float worth = hit.strength / (1 + 3 * share * share);
      if (std::abs(share) <= 1 && worth > best_worth) {
        best = hit;
        best_worth = worth;
      }
    }
    before = step == -steps ? 0 : peak + 1e-3F;
    peak = after;
    peak_offset = normal.dot(at.cast<float>() - from);
    aligned = after * after > kAlignedSquare * gradient.squaredNorm();
  }
  return best;
}

float EdgeImage::depth_at(const Pixel& pixel) const {
  const float u = (pixel.x() + 0.5F) * static_cast<float>(depth.width) / static_cast<float>(camera.width);
  const float v = (pixel.y() + 0.5F) * static_cast<float>(depth.height) / static_cast<float>(camera.height);
  if (!(u >= 0 && v >= 0 && u < depth.width && v < depth.height)) return 0;
  return depth(static_cast<int>(u), static_cast<int>(v));
}

}  // namespace lastseen::known
