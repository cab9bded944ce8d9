#pragma once

#include <array>
#include <vector>

#include "core/camera.h"
#include "core/file.h"
#include "core/image.h"

namespace lastseen {

/// A camera as its calibration describes it.
struct Lens {
  Eigen::Vector4d pinhole = Eigen::Vector4d::Zero();  ///< fx, fy, cx and cy.
  std::array<double, 8> distortion{};                 ///< k1, k2, p1, p2, k3, k4, k5 and k6, as in ROS and OpenCV.
  bool fisheye = false;                               ///< The equidistant model, whose coefficients are k1 to k4.
  Eigen::Vector2i size = Eigen::Vector2i::Zero();     ///< Zero if the calibration does not say.
  bool resizable = false;                             ///< Images may have been resized since.
  std::string origin;                                 ///< For errors.
  double depth_units_per_meter = 0;                   ///< 0 if the calibration does not say.

  /// Without the distortion. Throws, with both sizes, unless it suits an image of this size.
  Camera camera_for(int width, int height, const fs::path& image) const;
  bool distorts() const { return fisheye || distortion != decltype(distortion){}; }
  /// Where the lens puts points of the plane z = 1. NaN beyond the radius at which its polynomial folds back.
  std::vector<Eigen::Vector2f> distorted(const std::vector<Eigen::Vector2f>& rays) const;
};

/// What a camera without distortion would have measured. Depth is taken from the nearest pixel, since blending across
/// an edge would invent a surface.
DepthImage undistorted(const DepthImage& depth, const Lens& lens, const Camera& camera);
ColorImage undistorted(const ColorImage& color, const Lens& lens, const Camera& camera);

/// The colour of each pixel of `depth`, which is without distortion, from an image of another camera. Readings
/// that it does not see are removed, since a made-up colour would mislead.
ColorImage registered(const ColorImage& color, const Lens& color_lens, const Camera& color_camera,
                      const Pose& color_from_depth, DepthImage& depth, const Camera& depth_camera);

}  // namespace lastseen
