#pragma once

#include <span>

#include "perception/shapes/fitting/shell.h"

namespace lastseen {

/// Measured points with z up, and what they tell by themselves.
struct Scan {
  std::vector<Point> points;  ///< Without strays, and shuffled so that the first few stand for all.
  Point mean = Point::Zero();
  float bottom_m = 0;
  float top_m = 0;
  float spacing_m = 0;
  float noise_m = 0;
  Point normal = Point::UnitZ();  ///< Of the best plane.
  float relief_m = 0;             ///< The deviation from that plane.

  std::span<const Point> first(std::size_t count) const { return {points.data(), std::min(count, points.size())}; }
};

constexpr int kLeastScanPoints = 30;

/// Needs `kLeastScanPoints`.
Scan scan_of(std::vector<Point> points);

/// Iterates closest points, each step a robust Gauss-Newton one. Points further than `reach_m` count little.
LocalPose aligned_to(const Shell& shell, std::span<const Point> points, LocalPose model_from_points, float reach_m,
                     int steps);

/// How many times larger than the shell the points would best be taken to be.
float scale_against(const Shell& shell, std::span<const Point> points, LocalPose model_from_points, float reach_m);

/// From 0 to 1, which is for points that all lie on the shell.
float closeness_to(const Shell& shell, std::span<const Point> points, const LocalPose& model_from_points,
                   float reach_m);

}  // namespace lastseen
