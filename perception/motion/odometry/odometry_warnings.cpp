#include "perception/motion/odometry/odometry_warnings.h"

#include <fmt/format.h>

#include <algorithm>

namespace lastseen::vo {

namespace {

constexpr double kRectifiedPx = 1;
constexpr double kSameImagePx = 0.05;
constexpr int kMostRangesNamed = 6;

/// Such as "frames 3-5, 9", counted from 0. There must be some.
std::string name_frames(const std::vector<int>& frames) {
  std::string text = frames.size() == 1 ? "frame " : "frames ";
  std::size_t start = 0;
  for (int range = 0; start < frames.size(); ++range) {
    if (range == kMostRangesNamed) return text + fmt::format(" and {} more", frames.size() - start);
    std::size_t end = start;
    while (end + 1 < frames.size() && frames[end + 1] == frames[end] + 1) ++end;
    text += fmt::format("{}{}", range > 0 ? ", " : "", frames[start]);
    if (end > start) text += fmt::format("-{}", frames[end]);
    start = end + 1;
  }
  return text;
}

}  // namespace

std::optional<PairFault> pair_fault(const Vec2& shift) {
  if (shift.y() > kRectifiedPx)
    return PairFault{{"unrectified_pair",
                      fmt::format("features lie {:.1f} pixels higher or lower in `right` than in `image`; send a "
                                  "rectified pair, taken at the same moment",
                                  shift.y())},
                     shift.y() > 2 * kRectifiedPx};
  if (shift.norm() < kSameImagePx)
    return PairFault{{"identical_pair", "`right` shows the same as `image`, so there is no depth; send both cameras"},
                     true};
  if (shift.x() > kRectifiedPx)
    return PairFault{{"swapped_pair",
                      "features lie further right in `right` than in `image`, so the two seem swapped; `image` is the "
                      "left camera's"},
                     true};
  return std::nullopt;
}

std::vector<Warning> path_warnings(const std::vector<FrameFate>& fates, const CameraPath& given, const CameraPath& path,
                                   bool single_camera) {
  std::vector<int> blank;
  std::vector<int> flat;
  std::vector<int> lost;
  for (int frame = 0; frame < std::ssize(fates); ++frame) {
    if (fates[frame] == FrameFate::kBlank) blank.push_back(frame);
    if (fates[frame] == FrameFate::kNoDepth) flat.push_back(frame);
    if (fates[frame] == FrameFate::kUsed && !path[frame]) lost.push_back(frame);
  }
  std::vector<Warning> warnings;
  if (!blank.empty())
    warnings.push_back({"blank_frames", fmt::format("{}: too dark, blank or plain to show how the camera moved; check "
                                                    "the exposure and the lens",
                                                    name_frames(blank))});
  if (!flat.empty())
    warnings.push_back(
        {"no_depth",
         fmt::format("{}: next to no feature has a depth; check the `right` or `depth` images", name_frames(flat))});
  if (lost.empty()) return warnings;
  if (!single_camera)
    warnings.push_back(
        {"lost_track", fmt::format("{}: no pose, since the images could not be followed from a frame that "
                                   "has one; send a pose for one of them, or more frames a second",
                                   name_frames(lost))});
  else if (std::ranges::count_if(given, [](const auto& pose) { return pose.has_value(); }) < 2)
    warnings.push_back({"no_scale", fmt::format("{}: no pose, since a single camera cannot tell how far it moved; send "
                                                "`right` or `depth` images, or poses for two frames a short way apart",
                                                name_frames(lost))});
  else
    warnings.push_back(
        {"lost_track", fmt::format("{}: no pose, since a single camera must share features with two posed "
                                   "frames a short way apart; send more poses, or `right` or `depth` images",
                                   name_frames(lost))});
  return warnings;
}

}  // namespace lastseen::vo
