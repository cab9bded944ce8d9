#pragma once

#include <cstdint>

#include "core/options.h"

namespace lastseen {

/// Bounds on input, so that no upload can exhaust memory or disk.
struct Limits {
  std::int64_t body_bytes = std::int64_t{2} << 30U;
  int frames = 5000;
  std::int64_t image_pixels = 50'000'000;
  std::int64_t json_bytes = 32 << 20U;
  int json_depth = 32;
  int detections = 10'000;
  int frame_detections = 300;
  int feature_components = 4096;
  int mesh_triangles = 500'000;
  int queued_sweeps = 1000;

  void declare(OptionTable& table);
};

}  // namespace lastseen
