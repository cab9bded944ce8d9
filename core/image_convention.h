#pragma once

#include <algorithm>

#include "core/camera.h"
#include "core/image.h"

namespace lastseen {

template <class Pixel>
void mirror(Image<Pixel>& image) {
  for (int v = 0; v < image.height; ++v) std::reverse(&image(0, v), &image(0, v) + image.width);
}

/// A way to write a depth image that differs from ours.
struct ImageConvention {
  bool mirrored = false;  ///< Left to right, and so is its calibration.
  bool is_range = false;  ///< It holds the distance along each ray, and not along the optical axis.

  bool differs() const { return mirrored || is_range; }

  void mend(Camera& camera, DepthImage& depth) const {
    for (int v = 0; is_range && v < depth.height; ++v) {
      for (int u = 0; u < depth.width; ++u) depth(u, v) /= camera.point_at(u, v, 1).norm();
    }
    if (!mirrored) return;
    mirror(depth);
    camera.cx = static_cast<float>(camera.width - 1) - camera.cx;
  }
};

}  // namespace lastseen
