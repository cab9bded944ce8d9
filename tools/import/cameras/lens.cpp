#include "tools/import/cameras/lens.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

Rgb between_pixels(const ColorImage& image, const Eigen::Vector2f& pixel) {
  if (!pixel.allFinite()) return {};
  const Eigen::Array2f at = pixel.array().min(Eigen::Array2f(image.width, image.height) - 1.001F).max(0);
  const Eigen::Array2i low = at.cast<int>();
  const Eigen::Array2f share = at - low.cast<float>();
  Rgb color;
  for (int channel = 0; channel < 3; ++channel) {
    const auto row = [&](int v) {
      return std::lerp(static_cast<float>(image(low.x(), v)[channel]),
                       static_cast<float>(image(low.x() + 1, v)[channel]), share.x());
    };
    color[channel] = static_cast<std::uint8_t>(std::lrint(std::lerp(row(low.y()), row(low.y() + 1), share.y())));
  }
  return color;
}

}  // namespace

Camera Lens::camera_for(int width, int height, const fs::path& image) const {
  if (!pinhole.allFinite() || pinhole.head<2>().minCoeff() < 2)
    fail(Fault::kInvalid, "{} has the focal lengths {} and {}; they must be in pixels, so it is not calibrated", origin,
         pinhole[0], pinhole[1]);
  if (pinhole.cwiseAbs().maxCoeff() > 1e6)
    fail(Fault::kInvalid, "{} has a focal length or a centre of {:g} pixels, which no camera has", origin,
         pinhole.cwiseAbs().maxCoeff());
  if (std::min(width, height) < 8) fail(Fault::kInvalid, "{} is only {}x{}", printable(image.string()), width, height);
  Eigen::Array2d scale(1, 1);
  if (!size.isZero() && size != Eigen::Vector2i(width, height)) {
    if (!resizable)
      fail(Fault::kInvalid, "{} is for {}x{} images, but {} is {}x{}", origin, size.x(), size.y(),
           printable(image.string()), width, height);
    scale = Eigen::Array2d(width, height) / size.array().cast<double>();
  }
  const Eigen::Array2f focal = (pinhole.head<2>().array() * scale).cast<float>();
  const Eigen::Array2f centre = ((pinhole.tail<2>().array() + 0.5) * scale - 0.5).cast<float>();
  const Camera camera{width, height, focal.x(), focal.y(), centre.x(), centre.y()};
  if (const auto doubt = doubt_about_centre(camera); doubt && size.isZero())
    fail(Fault::kInvalid, "{} does not suit {}: {}", origin, printable(image.string()), *doubt);
  return camera;
}

Eigen::Vector2f Lens::distorted(const Eigen::Vector2f& point) const {
  const auto [k1, k2, p1, p2, k3, k4, k5, k6] = distortion;
  const double x = point.x();
  const double y = point.y();
  const double r2 = x * x + y * y;
  const double radial = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)));
  return Vec2(x * radial + 2 * p1 * x * y + p2 * (r2 + 2 * x * x), y * radial + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y)
      .cast<float>();
}

DepthImage undistorted(const DepthImage& depth, const Lens& lens, const Camera& camera) {
  DepthImage result(depth.width, depth.height);
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u) {
      // The nearest pixel, since blending across an edge would invent a surface.
      const Eigen::Array2f at =
          camera.project(lens.distorted(camera.point_at(u, v, 1).head<2>()).homogeneous()).array() + 0.5F;
      if ((at >= 0).all() && (at < Eigen::Array2f(depth.width, depth.height)).all())
        result(u, v) = depth(static_cast<int>(at.x()), static_cast<int>(at.y()));
    }
  }
  return result;
}

ColorImage undistorted(const ColorImage& color, const Lens& lens, const Camera& camera) {
  return registered(color, lens, camera, Pose::Identity(), DepthImage(color.width, color.height), camera);
}

ColorImage registered(const ColorImage& color, const Lens& color_lens, const Camera& color_camera,
                      const Pose& color_from_depth, const DepthImage& depth, const Camera& depth_camera) {
  constexpr float kUnknownDepthM = 3;
  const LocalPose pose = color_from_depth.cast<float>();
  ColorImage result(depth.width, depth.height);
  for (int v = 0; v < depth.height; ++v) {
    for (int u = 0; u < depth.width; ++u) {
      const Point point = pose * depth_camera.point_at(u, v, depth(u, v) > 0 ? depth(u, v) : kUnknownDepthM);
      if (point.z() > 0)
        result(u, v) =
            between_pixels(color, color_camera.project(color_lens.distorted(point.hnormalized()).homogeneous()));
    }
  }
  return result;
}

}  // namespace lastseen
