#include "perception/motion/odometry/rectangle_mask.h"

#include <algorithm>

#include "perception/motion/kinds.h"

namespace lastseen::vo {

namespace {

constexpr std::size_t kMostKeypoints = 60;

bool covers(const Rectangle& rectangle, const Vec2& pixel) {
  return pixel.x() >= rectangle.left && pixel.x() <= rectangle.right && pixel.y() >= rectangle.top &&
         pixel.y() <= rectangle.bottom;
}

}  // namespace

bool in_any(const std::vector<Rectangle>& rectangles, const Vec2& pixel) {
  return std::ranges::any_of(rectangles, [&](const Rectangle& rectangle) { return covers(rectangle, pixel); });
}

std::vector<Rectangle> movable(const std::vector<Rectangle>& rectangles) {
  std::vector<Rectangle> chosen;
  for (const Rectangle& rectangle : rectangles)
    if (object_kind(rectangle.label).moves_itself) chosen.push_back(rectangle);
  return chosen;
}

std::vector<Keypoint> keypoints_in(const Rig& rig, const Tracks& tracks, const Rectangle& rectangle) {
  std::vector<Keypoint> keypoints;
  for (const Track& track : tracks) {
    const Sighting& seen = track.latest();
    if (!covers(rectangle, seen.pixel)) continue;
    keypoints.push_back({track.id, seen.pixel.cast<float>(),
                         seen.disparity > 0 ? static_cast<float>(rig.depth_at(seen.disparity)) : 0});
    if (keypoints.size() == kMostKeypoints) break;
  }
  return keypoints;
}

}  // namespace lastseen::vo
