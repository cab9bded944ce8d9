#include "perception/motion/optical_flow.h"

#include <opencv2/video/tracking.hpp>

namespace lastseen {

std::vector<std::uint8_t> flow_both_ways(const std::vector<cv::Mat>& before, const std::vector<cv::Mat>& after,
                                         const std::vector<cv::Point2f>& from, std::vector<cv::Point2f>& to,
                                         const FlowOptions& options) {
  constexpr double kRoundTripPx = 0.7;
  std::vector<std::uint8_t> there;
  if (from.empty()) return there;
  const cv::Size window(options.window_px, options.window_px);
  const cv::TermCriteria stop(cv::TermCriteria::COUNT | cv::TermCriteria::EPS, options.iterations,
                              options.least_step_px);
  cv::calcOpticalFlowPyrLK(before, after, from, to, there, cv::noArray(), window, options.levels, stop,
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  std::vector<cv::Point2f> returned = from;
  std::vector<std::uint8_t> back;
  cv::calcOpticalFlowPyrLK(after, before, to, returned, back, cv::noArray(), window, std::min(options.levels, 1), stop,
                           cv::OPTFLOW_USE_INITIAL_FLOW);
  for (std::size_t i = 0; i < from.size(); ++i)
    there[i] = there[i] && back[i] && cv::norm(returned[i] - from[i]) < kRoundTripPx;
  return there;
}

}  // namespace lastseen
