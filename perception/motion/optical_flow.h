#pragma once

#include <cstdint>
#include <opencv2/core.hpp>
#include <vector>

namespace lastseen {

struct FlowOptions {
  int window_px = 0;  ///< The pyramids must have been built for it.
  int levels = 0;
  int iterations = 0;
  double least_step_px = 0;
};

/// Pyramidal Lucas-Kanade with a forward-backward check. It moves `to` from guesses to where `from` went, and says
/// which of them lead back again.
std::vector<std::uint8_t> flow_both_ways(const std::vector<cv::Mat>& before, const std::vector<cv::Mat>& after,
                                         const std::vector<cv::Point2f>& from, std::vector<cv::Point2f>& to,
                                         const FlowOptions& options);

}  // namespace lastseen
