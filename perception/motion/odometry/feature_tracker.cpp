#include "perception/motion/odometry/feature_tracker.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "core/statistics.h"
#include "perception/motion/optical_flow.h"

namespace lastseen::vo {

namespace {

constexpr int kPatchSide = 9;
constexpr int kPyramidLevels = 4;
constexpr int kBorderPx = 5;
constexpr std::size_t kMostSightings = 64;
/// The least eigenvalue of a corner, in OpenCV's units: a gradient of about two grey levels a pixel both ways.
constexpr float kLeastCornerness = 2e-4F;
/// Gives the paper's radius of 12 pixels on KITTI, and as many features on any other image.
constexpr double kSpacingsInImage = 3200;
constexpr int kLeastSpacingPx = 7;
/// Tracks that come this share of the spacing close to an older one end.
constexpr double kCrowdedShare = 0.5;

cv::Mat wrap(const GreyImage& image) {
  return image.empty() ? cv::Mat() : cv::Mat(image.pixels, false).reshape(1, image.height);
}

int spacing_in(const cv::Mat& image) {
  return std::max(kLeastSpacingPx, cvRound(std::sqrt(static_cast<double>(image.total()) / kSpacingsInImage)));
}

std::vector<cv::Mat> pyramid_of(const cv::Mat& image) {
  std::vector<cv::Mat> pyramid;
  cv::buildOpticalFlowPyramid(image, pyramid, {kPatchSide, kPatchSide}, kPyramidLevels, true, cv::BORDER_REFLECT_101,
                              cv::BORDER_CONSTANT, false);
  return pyramid;
}

/// The best of each cell of a fine grid.
std::vector<cv::Point> corners_of(const cv::Mat& image) {
  cv::Mat strength;
  cv::cornerMinEigenVal(image, strength, 5);
  const int cell = spacing_in(image) * 2 / 3;
  std::vector<std::pair<float, cv::Point>> found;
  for (int top = kBorderPx; top + cell + kBorderPx <= image.rows; top += cell) {
    for (int left = kBorderPx; left + cell + kBorderPx <= image.cols; left += cell) {
      std::pair<float, cv::Point> best{kLeastCornerness, {}};
      for (int v = top; v < top + cell; ++v)
        for (int u = left; u < left + cell; ++u)
          if (strength.at<float>(v, u) > best.first) best = {strength.at<float>(v, u), {u, v}};
      if (best.first > kLeastCornerness) found.push_back(best);
    }
  }
  std::ranges::stable_sort(found, std::greater(), &std::pair<float, cv::Point>::first);
  std::vector<cv::Point> corners;
  for (const auto& corner : found) corners.push_back(corner.second);
  return corners;
}

bool within_border(const cv::Point2f& pixel, const cv::Mat& image) {
  return cv::Rect2f(kBorderPx, kBorderPx, image.cols - 1 - 2 * kBorderPx, image.rows - 1 - 2 * kBorderPx)
      .contains(pixel);
}

std::vector<std::uint8_t> flow_within_border(const std::vector<cv::Mat>& before, const std::vector<cv::Mat>& after,
                                             const std::vector<cv::Point2f>& from, std::vector<cv::Point2f>& to,
                                             int levels) {
  std::vector<std::uint8_t> there = flow_both_ways(before, after, from, to, {kPatchSide, levels, 12, 0.02});
  for (std::size_t i = 0; i < there.size(); ++i) there[i] = there[i] && within_border(to[i], after[0]);
  return there;
}

cv::Point2f to_cv(const Vec2& pixel) { return cv::Point2d(pixel.x(), pixel.y()); }

}  // namespace

TrackerFrame::TrackerFrame(const Rig& rig, int frame, const FrameImages& images, bool use_right)
    : number(frame),
      pyramid(pyramid_of(wrap(images.left))),
      corners(corners_of(wrap(images.left))),
      disparities(rig, wrap(images.left), use_right ? wrap(images.right) : cv::Mat(), images.depth) {}

void FeatureTracker::follow(const TrackerFrame& frame, const Guesses& guesses, Search search,
                            Followed& followed) const {
  std::vector<std::size_t> sought;
  std::vector<cv::Point2f> from;
  std::vector<cv::Point2f> to;
  for (std::size_t i = 0; i < tracks_.size(); ++i) {
    const std::optional<Vec2>& guess = guesses[i];
    if (!guess || !within_border(to_cv(*guess), frame.pyramid[0])) continue;
    sought.push_back(i);
    from.push_back(to_cv(tracks_[i].latest().pixel));
    to.push_back(to_cv(*guess));
  }
  const auto found =
      flow_within_border(pyramid_, frame.pyramid, from, to, search == Search::kWide ? kPyramidLevels - 1 : 0);
  for (std::size_t i = 0; i < sought.size(); ++i) {
    const Vec2 pixel(to[i].x, to[i].y);
    if (!found[i]) continue;
    // A narrow search is only believed if it bears out its guess.
    if (search == Search::kNarrow && (pixel - guesses[sought[i]].value_or(pixel)).norm() > kOutlierPx) continue;
    followed[sought[i]] = Sighting{frame.number, pixel, frame.disparities.at(pixel)};
  }
}

void FeatureTracker::accept(const TrackerFrame& frame, const Followed& followed) {
  for (std::size_t i = 0; i < followed.size(); ++i) {
    const std::optional<Sighting>& sighting = followed[i];
    if (!sighting) continue;
    std::vector<Sighting>& sightings = tracks_[i].sightings;
    if (sightings.size() == kMostSightings) sightings.erase(sightings.begin());
    sightings.push_back(*sighting);
  }
  std::erase_if(tracks_, [&](const Track& track) { return track.latest().frame != frame.number; });
  pyramid_ = frame.pyramid;
}

void FeatureTracker::replenish(const TrackerFrame& frame) {
  const int spacing = spacing_in(frame.pyramid[0]);
  cv::Mat1b crowded(frame.pyramid[0].size(), 0);
  cv::Mat1b taken(crowded.size(), 0);
  Tracks kept;
  for (Track& track : tracks_) {
    const cv::Point pixel = to_cv(track.latest().pixel);
    if (crowded(pixel)) continue;
    cv::circle(crowded, pixel, cvFloor(kCrowdedShare * spacing), 1, cv::FILLED);
    // Movers are small, and get their features denser.
    cv::circle(taken, pixel, track.mover == Track::kNoMover ? spacing : spacing * 2 / 3, 1, cv::FILLED);
    kept.push_back(std::move(track));
  }
  for (const cv::Point& corner : frame.corners) {
    if (taken(corner)) continue;
    cv::circle(taken, corner, spacing, 1, cv::FILLED);
    const Vec2 pixel(corner.x, corner.y);
    kept.push_back({.id = next_id_++, .sightings = {{frame.number, pixel, frame.disparities.at(pixel)}}});
  }
  tracks_ = std::move(kept);
}

std::optional<Vec2> pair_shift(const TrackerFrame& frame, const GreyImage& right) {
  constexpr std::ptrdiff_t kTried = 600;
  constexpr std::size_t kLeastFound = 30;
  const std::vector<cv::Point2f> from(frame.corners.begin(),
                                      frame.corners.begin() + std::min(kTried, std::ssize(frame.corners)));
  std::vector<cv::Point2f> to = from;
  const auto found = flow_within_border(frame.pyramid, pyramid_of(wrap(right)), from, to, kPyramidLevels);
  std::vector<double> across;
  std::vector<double> down;
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (!found[i]) continue;
    across.push_back(to[i].x - from[i].x);
    down.push_back(std::abs(to[i].y - from[i].y));
  }
  if (across.size() < kLeastFound) return std::nullopt;
  return Vec2(quantile_of(across, 0.5), quantile_of(down, 0.5));
}

}  // namespace lastseen::vo
