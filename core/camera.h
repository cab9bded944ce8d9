#pragma once

#include "core/geometry.h"

namespace lastseen {

/// A pinhole camera with optical axes: x right, y down, z forward. Pixel centres have whole coordinates.
struct Camera {
  int width = 0;
  int height = 0;
  float fx = 0;
  float fy = 0;
  float cx = 0;
  float cy = 0;

  Point point_at(float u, float v, float depth) const { return {(u - cx) / fx * depth, (v - cy) / fy * depth, depth}; }
  Point point_at(int u, int v, float depth) const {
    return point_at(static_cast<float>(u), static_cast<float>(v), depth);
  }
  Eigen::Vector2f project(const Point& point) const {
    return {fx * point.x() / point.z() + cx, fy * point.y() / point.z() + cy};
  }

  /// The camera whose pixels are blocks of `factor` x `factor` of this one's.
  Camera reduced(int factor) const {
    const auto f = static_cast<float>(factor);
    return {width / factor, height / factor, fx / f, fy / f, (cx + 0.5F) / f - 0.5F, (cy + 0.5F) / f - 0.5F};
  }
};

}  // namespace lastseen
