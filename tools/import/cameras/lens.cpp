#include "tools/import/cameras/lens.h"

#include <algorithm>
#include <limits>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

using Rays = std::vector<Eigen::Vector2f>;

constexpr float kNowhere = std::numeric_limits<float>::quiet_NaN();

Rays through_lens(const Lens& lens, Rays rays) {
  const cv::Mat points(static_cast<int>(rays.size()), 1, CV_32FC2, rays.data());
  cv::Mat result;
  if (lens.fisheye) {
    cv::fisheye::distortPoints(points, result, cv::Matx33d::eye(), cv::Vec4d(lens.distortion.data()));
  } else {
    cv::Mat in_space;
    cv::convertPointsToHomogeneous(points, in_space);
    cv::projectPoints(in_space, cv::Vec3d(), cv::Vec3d(), cv::Matx33d::eye(), lens.distortion, result);
  }
  result.copyTo(points);
  return rays;
}

/// The radius beyond which the polynomial would put far rays back into the image.
float reach_of(Lens lens) {
  constexpr int kSteps = 2000;
  constexpr float kFurthest = 10;
  if (!lens.fisheye) lens.distortion[2] = lens.distortion[3] = 0;
  Rays radii(kSteps);
  for (int i = 0; i < kSteps; ++i) radii[i] = {kFurthest * static_cast<float>(i) / (kSteps - 1), 0};
  const Rays bent = through_lens(lens, radii);
  int i = 0;
  while (i + 1 < kSteps && bent[i + 1].x() > bent[i].x()) ++i;
  return radii[i].x();
}

/// For each pixel of `depth`, the pixel of `source` that shows the same point, as `cv::remap` takes it.
cv::Mat2f source_pixels(const Lens& lens, const Camera& source, const Pose& source_from_depth, const DepthImage& depth,
                        const Camera& camera) {
  constexpr float kUnknownDepthM = 3;
  const LocalPose pose = source_from_depth.cast<float>();
  Rays rays(depth.size());
  for (int i = 0; i < depth.size(); ++i) {
    const Point point =
        pose * camera.point_at(i % depth.width, i / depth.width, depth[i] > 0 ? depth[i] : kUnknownDepthM);
    rays[i] = point.head<2>() / (point.z() > 0 ? point.z() : kNowhere);
  }
  rays = lens.distorted(rays);
  cv::Mat2f pixels(depth.height, depth.width);
  for (int i = 0; i < depth.size(); ++i)
    pixels(i) = rays[i].allFinite()
                    ? cv::Vec2f(source.fx * rays[i].x() + source.cx, source.fy * rays[i].y() + source.cy)
                    : cv::Vec2f(-1, -1);
  return pixels;
}

template <class Pixel>
Image<Pixel> remapped(Image<Pixel> image, int type, const cv::Mat2f& pixels, int interpolation, int border) {
  Image<Pixel> result(pixels.cols, pixels.rows);
  cv::remap(cv::Mat(image.height, image.width, type, image.pixels.data()),
            cv::Mat(result.height, result.width, type, result.pixels.data()), pixels, {}, interpolation, border);
  return result;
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

Rays Lens::distorted(const Rays& rays) const {
  if (!distorts()) return rays;
  const float reach = reach_of(*this);
  Rays bent = through_lens(*this, rays);
  for (std::size_t i = 0; i < rays.size(); ++i)
    if (!(rays[i].norm() <= reach)) bent[i].setConstant(kNowhere);
  return bent;
}

DepthImage undistorted(const DepthImage& depth, const Lens& lens, const Camera& camera) {
  return remapped(depth, CV_32F, source_pixels(lens, camera, Pose::Identity(), depth, camera), cv::INTER_NEAREST,
                  cv::BORDER_CONSTANT);
}

ColorImage undistorted(const ColorImage& color, const Lens& lens, const Camera& camera) {
  DepthImage none(color.width, color.height);
  return registered(color, lens, camera, Pose::Identity(), none, camera);
}

ColorImage registered(const ColorImage& color, const Lens& color_lens, const Camera& color_camera,
                      const Pose& color_from_depth, DepthImage& depth, const Camera& depth_camera) {
  const cv::Mat2f pixels = source_pixels(color_lens, color_camera, color_from_depth, depth, depth_camera);
  const cv::Rect2f seen(-0.5F, -0.5F, static_cast<float>(color.width), static_cast<float>(color.height));
  for (int i = 0; i < depth.size(); ++i)
    if (!seen.contains(pixels(i))) depth[i] = 0;
  return remapped(color, CV_8UC3, pixels, cv::INTER_LINEAR, cv::BORDER_REPLICATE);
}

}  // namespace lastseen
