#include "perception/motion/odometry/disparity.h"

#include <algorithm>
#include <opencv2/core/hal/intrin.hpp>
#include <opencv2/imgproc.hpp>

namespace lastseen::vo {

namespace {

constexpr int kBlockRadius = 4;
constexpr int kBlockSide = 2 * kBlockRadius + 1;
constexpr int kLanes = 16;
/// The search covers this share of the image's width.
constexpr double kReachShare = 0.2;
/// The best block's cost must be below this share of any other's.
constexpr double kUniqueShare = 0.85;
constexpr float kLeastCorrelation = 0.75F;
/// Less than this is as good as infinitely far.
constexpr double kLeastDisparityPx = 0.25;
/// Depths around a feature that differ by more than this share lie on two surfaces.
constexpr double kDepthStepShare = 0.06;

cv::Mat padded_edges(const cv::Mat& image, int margin) {
  cv::Mat edges;
  cv::Sobel(image, edges, CV_16S, 1, 0);
  // Clipped, so that one strong edge does not outvote the rest of a block.
  constexpr int kCap = 63;
  edges.convertTo(edges, CV_8U, 1, kCap);
  edges = cv::min(edges, 2 * kCap);
  cv::copyMakeBorder(edges, edges, kBlockRadius, kBlockRadius, margin, margin, cv::BORDER_CONSTANT, kCap);
  return edges;
}

/// Sums of absolute differences between one block and `count` blocks along the same row of another image.
std::vector<std::uint16_t> block_costs(const cv::Mat& image, cv::Point block, const cv::Mat& other, int from,
                                       int count) {
  std::vector<std::uint16_t> costs(count);
  for (int lane = 0; lane < count; lane += kLanes) {
    cv::v_uint16x8 low = cv::v_setzero_u16();
    cv::v_uint16x8 high = cv::v_setzero_u16();
    for (int row = 0; row < kBlockSide; row += 2) {
      const std::uint8_t* own = image.ptr(block.y + row, block.x - kBlockRadius);
      const std::uint8_t* others = other.ptr(block.y + row, from + lane - kBlockRadius);
      for (int column = 0; column < kBlockSide; ++column) {
        const cv::v_uint8x16 difference = cv::v_absdiff(cv::v_load(others + column), cv::v_setall_u8(own[column]));
        low = cv::v_add_wrap(low, cv::v_expand_low(difference));
        high = cv::v_add_wrap(high, cv::v_expand_high(difference));
      }
    }
    cv::v_store(&costs[lane], low);
    cv::v_store(&costs[lane + kLanes / 2], high);
  }
  return costs;
}

std::optional<int> unique_least(const std::vector<std::uint16_t>& costs) {
  const int best = static_cast<int>(std::ranges::min_element(costs) - costs.begin());
  const double bound = costs[best] / kUniqueShare;
  for (int i = 0; i < std::ssize(costs); ++i)
    if (costs[i] <= bound && std::abs(i - best) > 1) return std::nullopt;
  return best;
}

template <int Columns>
Eigen::Array<float, kBlockSide, Columns, Eigen::RowMajor> patch_at(const cv::Mat& image, double u, double v) {
  Eigen::Array<float, kBlockSide, Columns, Eigen::RowMajor> patch;
  cv::Mat wrapped(kBlockSide, Columns, CV_32F, patch.data());
  cv::getRectSubPix(image, wrapped.size(), cv::Point2d(u, v), wrapped, CV_32F);
  return patch;
}

/// Lucas-Kanade along the row, on patches of equal mean and contrast.
double refine_disparity(const cv::Mat& left, const cv::Mat& right, const Vec2& pixel, double coarse) {
  using Patch = Eigen::Array<float, kBlockSide, kBlockSide, Eigen::RowMajor>;
  const auto wide = patch_at<kBlockSide + 2>(left, pixel.x(), pixel.y());
  const Patch own = wide.middleCols<kBlockSide>(1) - wide.middleCols<kBlockSide>(1).mean();
  Patch slope = (wide.rightCols<kBlockSide>() - wide.leftCols<kBlockSide>()) / 2;
  slope -= slope.mean();
  const float energy = own.square().sum();
  double disparity = coarse;
  for (int iteration = 0; iteration < 3; ++iteration) {
    Patch other = patch_at<kBlockSide>(right, pixel.x() - disparity, pixel.y());
    other -= other.mean();
    other *= std::sqrt(energy / other.square().sum());
    disparity += (slope * (other - own)).sum() / slope.square().sum();
    const bool alike = iteration == 0 || (own * other).sum() > kLeastCorrelation * energy;
    if (!(alike && std::abs(disparity - coarse) < 1.5)) return 0;
  }
  return disparity < kLeastDisparityPx ? 0 : disparity;
}

}  // namespace

Disparities::Disparities(const Rig& rig, const cv::Mat& left, const cv::Mat& right, const DepthImage& depth)
    : rig_(rig),
      left_(left),
      right_(right),
      depth_(&depth),
      reach_(kLanes * static_cast<int>(std::ceil(kReachShare * left.cols / kLanes))) {
  if (right.empty()) return;
  left_edges_ = padded_edges(left, reach_ + kLanes);
  right_edges_ = padded_edges(right, reach_ + kLanes);
}

double Disparities::at(const Vec2& pixel) const {
  if (!right_.empty()) return from_pair(pixel);
  return depth_->empty() ? 0 : from_depth(pixel);
}

double Disparities::from_pair(const Vec2& pixel) const {
  const cv::Point block(cvRound(pixel.x()) + reach_ + kLanes, cvRound(pixel.y()));
  const int from = block.x - reach_ + 1;
  const std::optional<int> found = unique_least(block_costs(left_edges_, block, right_edges_, from, reach_));
  if (!found) return 0;
  const int disparity = reach_ - 1 - *found;
  // A point that only the left camera sees matches something whose own best match is elsewhere.
  const auto back = block_costs(right_edges_, {from + *found, block.y}, left_edges_, from + *found, reach_);
  if (std::abs(std::ranges::min_element(back) - back.begin() - disparity) > 1) return 0;
  return refine_disparity(left_, right_, pixel, disparity);
}

double Disparities::from_depth(const Vec2& pixel) const {
  const DepthImage& depth = *depth_;
  const double x = (pixel.x() + 0.5) * depth.width / left_.cols - 0.5;
  const double y = (pixel.y() + 0.5) * depth.height / left_.rows - 0.5;
  const int u = cvFloor(x);
  const int v = cvFloor(y);
  if (u < 1 || v < 1 || u + 2 >= depth.width || v + 2 >= depth.height) return 0;
  const auto [nearest, farthest] =
      std::minmax({depth(u, v), depth(u + 1, v), depth(u, v + 1), depth(u + 1, v + 1), depth(u - 1, v - 1),
                   depth(u + 2, v - 1), depth(u - 1, v + 2), depth(u + 2, v + 2)});
  const double found = std::lerp(std::lerp(double{depth(u, v)}, depth(u + 1, v), x - u),
                                 std::lerp(double{depth(u, v + 1)}, depth(u + 1, v + 1), x - u), y - v);
  const bool smooth = nearest > 0 && farthest - nearest < kDepthStepShare * nearest;
  return smooth && std::isfinite(found) ? rig_.disparity_at(found) : 0;
}

}  // namespace lastseen::vo
