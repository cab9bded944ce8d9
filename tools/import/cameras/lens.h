#pragma once

#include <array>
#include <optional>

#include "core/camera.h"
#include "core/file.h"
#include "core/image.h"

namespace lastseen {

/// A camera as its calibration describes it.
struct Lens {
  Eigen::Vector4d pinhole = Eigen::Vector4d::Zero();  ///< fx, fy, cx and cy.
  std::array<double, 8> distortion{};                 ///< k1, k2, p1, p2, k3, k4, k5 and k6, as in ROS and OpenCV.
  Eigen::Vector2i size = Eigen::Vector2i::Zero();     ///< Zero if the calibration does not say.
  bool resizable = false;                             ///< Images may have been resized since.
  std::string origin;                                 ///< For errors.

  /// Without the distortion. Throws, with both sizes, unless it suits an image of this size.
  Camera camera_for(int width, int height, const fs::path& image) const;
  bool distorts() const { return distortion != decltype(distortion){}; }
  /// Where the lens puts a point of the plane z = 1.
  Eigen::Vector2f distorted(const Eigen::Vector2f& point) const;
};

/// What a camera without distortion would have measured.
DepthImage undistorted(const DepthImage& depth, const Lens& lens, const Camera& camera);
ColorImage undistorted(const ColorImage& color, const Lens& lens, const Camera& camera);

/// The colour of each pixel of `depth`, which is without distortion, from an image of another camera.
ColorImage registered(const ColorImage& color, const Lens& color_lens, const Camera& color_camera,
                      const Pose& color_from_depth, const DepthImage& depth, const Camera& depth_camera);

}  // namespace lastseen
