#pragma once

#include <span>

#include "perception/motion/known/edge_image.h"
#include "perception/motion/known/twist.h"

namespace lastseen::known {

/// A point of the body, and where optical flow has carried it.
struct SurfaceFeature {
  Point point = Point::Zero();
  Pixel pixel = Pixel::Zero();
};

/// What one frame says about one object. Any part may be empty.
struct Measurements {
  const EdgeImage* image = nullptr;
  std::span<const EdgeSample> edges;
  std::span<const SurfacePoint> surface;  ///< For the depth image.
  std::span<const SurfaceFeature> features;
};

/// One search for edges within `reach` pixels, and iteratively reweighted least squares on what it found.
/// `stiffness` is the inverse covariance with which it holds on to `camera_from_body`.
Pose refine(const Measurements& measured, const Pose& camera_from_body, const TwistMatrix& stiffness, int reach);

/// The share of the measurements that a pose explains, up to 1.
double support(const Measurements& measured, const Pose& camera_from_body);

/// The share of the edge samples that lie on an edge, beyond the share that would by chance, in this clutter.
/// Depth that agrees raises it, and depth that does not lowers it.
double health(const Measurements& measured, const Pose& camera_from_body);

TwistMatrix fit_covariance(const Measurements& measured, const Pose& camera_from_body, double radius);

}  // namespace lastseen::known
