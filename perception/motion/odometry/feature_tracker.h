#pragma once

#include <opencv2/core/mat.hpp>

#include "perception/motion/odometry/disparity.h"
#include "perception/motion/odometry/odometry.h"

namespace lastseen::vo {

/// For each track, where to look for it, if at all.
using Guesses = std::vector<std::optional<Vec2>>;
/// For each track, where a new frame shows it, if at all.
using Followed = std::vector<std::optional<Sighting>>;

/// A frame made ready for tracking. It refers to the images that it is given.
struct TrackerFrame {
  TrackerFrame(const Rig& rig, int frame, const FrameImages& images, bool use_right);

  int number;
  std::vector<cv::Mat> pyramid;
  std::vector<cv::Point> corners;  ///< The strongest first.
  Disparities disparities;
};

/// Follows corners from one accepted frame to the next with pyramidal Lucas-Kanade.
class FeatureTracker {
 public:
  enum class Search { kWide, kNarrow };

  /// Fills in the tracks that have a guess and are found both there and back again.
  void follow(const TrackerFrame& frame, const Guesses& guesses, Search search, Followed& followed) const;

  /// Extends the tracks that were followed and ends the others.
  void accept(const TrackerFrame& frame, const Followed& followed);

  /// Ends tracks that crowd older ones, and starts new ones in the gaps: the paper's non-maximum suppression.
  void replenish(const TrackerFrame& frame);

  Tracks& tracks() { return tracks_; }

 private:
  std::vector<cv::Mat> pyramid_;
  Tracks tracks_;
  std::int64_t next_id_ = 0;
};

/// The median shift of corners from the left image to the right one, found without trusting the rectification.
std::optional<Vec2> pair_shift(const TrackerFrame& frame, const GreyImage& right);

}  // namespace lastseen::vo
