#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/camera.h"
#include "core/time.h"

namespace lastseen {

/// Sweeps are numbered in the order of their uploads, so nothing that shapes an answer may compare the numbers.
using SweepNumber = std::int64_t;

/// One image file inside an upload.
struct ImageFile {
  std::string name;  ///< Empty when there is no such image.
  std::uint64_t offset = 0;
  std::uint64_t bytes = 0;

  std::uint64_t checksum = 0;
};

struct Frame {
  int number = 0;  ///< Its place in the manifest, counting frames that were skipped.
  Camera camera;
  double depth_units_per_meter = 1000;
  Pose map_from_camera = Pose::Identity();
  ImageFile depth;
  ImageFile color;
};

/// A rectangle in one frame, in the pixels of its depth image. Right and bottom are just outside it.
struct FramePart {
  int frame = 0;  ///< A frame's `number`.
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;
};

/// Something about a sweep that its sender should know, though it was accepted.
struct Warning {
  std::string code;
  std::string detail;
};

/// How much a sweep of images can be trusted to have found.
struct SweepQuality {
  int frames_used = 0;
  int frames_left_out = 0;  ///< They could not be aligned.
  /// The move that alignment gave to most of its frames, in the frame that their poses were given in.
  Pose aligned_from_given = Pose::Identity();
  double offset_m = 0;  ///< How far that moves its cameras.
  double offset_degrees = 0;
  double residual_m = 0;   ///< The distance that is left between its surfaces and the location's.
  double depth_scale = 1;  ///< What its depth was multiplied by.
  double noise_m = 0;      ///< The standard deviation of a reading at its median range.
  double covered_m2 = 0;   ///< The area of the surfaces that it saw.
  /// The share of those that the location knew. Nothing if it knew none at all.
  std::optional<double> overlap;
  double smallest_m = 0;  ///< The side of the smallest cube that it could have found at its median range.
};

/// Who went where, and when.
struct Visit {
  std::string location;
  std::string map = "map";
  std::string robot;
  Time time;
};

}  // namespace lastseen
