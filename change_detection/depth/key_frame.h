#pragma once

#include <compare>
#include <vector>

#include "change_detection/depth/noise.h"
#include "core/sweep.h"

namespace lastseen {

/// A rectangle of a frame in which near readings are the robot itself. Its sides are shares of the image's size.
struct MaskedPart {
  float left = 0;
  float top = 0;
  float right = 1;
  float bottom = 1;
  float within_m = 65;

  auto operator<=>(const MaskedPart&) const = default;  // NOLINT(modernize-use-nullptr): clang-tidy 14 misreads it.
};

/// Cameras are told apart by their intrinsics.
inline bool same_camera(const Frame& one, const Frame& other) {
  return one.camera.width == other.camera.width && one.camera.height == other.camera.height &&
         one.camera.fx == other.camera.fx && one.camera.cx == other.camera.cx;
}

/// A frame that has been aligned with its location. It refers to its images, and does not hold them.
struct KeyFrame {
  SweepNumber sweep = 0;
  int ordinal = 0;  ///< Of its sweep among those of the location, by time.
  Frame frame;
  LocalPose local_from_camera = LocalPose::Identity();
  Noise noise;
  float residual_m = 0;   ///< The error that alignment left.
  float depth_scale = 1;  ///< Multiplies its readings.
  float farthest_m = 65;  ///< It has no reading beyond this.
  std::vector<MaskedPart> mask;
};

}  // namespace lastseen
