#include "tools/import/sweeps/top_view.h"

#include <fmt/format.h>

#include <algorithm>

#include "change_detection/checks/mistakes.h"
#include "formats/images/images.h"

namespace lastseen {
namespace {

constexpr int kSidePixels = 900;
constexpr int kMarginPixels = 30;

std::vector<Vec3> cloud_of(const DownsampledFrames& frames) {
  const float farthest = 4 * median_depth(frames);  // A few readings through a door would shrink the rest.
  std::vector<Vec3> cloud;
  for (const DownsampledFrame& frame : frames) {
    for (const Point& point : frame.points(1)) {
      if (point.z() < farthest) cloud.push_back(frame.pose * point.cast<double>());
    }
  }
  std::ranges::sort(cloud, {}, [](const Vec3& point) { return point.z(); });
  return cloud;
}

/// Looks along the axis that is not x and not `up`.
class Panel {
 public:
  Panel(const Eigen::AlignedBox3d& bounds, int up, double pixels_per_m)
      : image(kSidePixels + 2 * kMarginPixels, static_cast<int>(bounds.sizes()[up] * pixels_per_m) + 2 * kMarginPixels,
              {255, 255, 255}),
        bounds_(bounds),
        up_(up),
        scale_(pixels_per_m) {}

  void grid(double spacing) {
    for (int pixel = 0; pixel < image.size(); ++pixel) {
      const Eigen::Vector2i at(pixel % image.width - kMarginPixels, pixel / image.width - kMarginPixels);
      const auto on_line = [&](double coordinate) {
        return std::abs(std::remainder(coordinate, spacing)) * scale_ <= 0.5;
      };
      const double height = bounds_.max()[up_] - at.y() / scale_;
      if (on_line(bounds_.min().x() + at.x() / scale_) || on_line(height))
        image[pixel].fill(up_ == 2 && std::abs(height) * scale_ <= 0.5 ? 90 : 228);
    }
  }

  void dot(const Vec3& point, Rgb color, int size) {
    const Vec2 at = Vec2(point.x() - bounds_.min().x(), bounds_.max()[up_] - point[up_]) * scale_ +
                    Vec2::Constant(kMarginPixels - size / 2.0);
    if (!(at.minCoeff() >= 0 && at.x() + size < image.width && at.y() + size < image.height)) return;
    for (int row = 0; row < size; ++row)
      std::fill_n(&image(static_cast<int>(at.x()), static_cast<int>(at.y()) + row), size, color);
  }

  void camera(const Pose& pose) {
    constexpr Rgb kRed{210, 30, 30};
    dot(pose.translation(), kRed, 7);
    for (int step = 0; step < 28; ++step) dot(pose * Vec3(0, 0, step / scale_), kRed, 2);
  }

  ColorImage image;

 private:
  Eigen::AlignedBox3d bounds_;
  int up_;
  double scale_;
};

}  // namespace

std::string draw_top_view(const DownsampledFrames& sweep, const DownsampledFrames& known) {
  const std::vector<Vec3> cloud = cloud_of(sweep);
  const std::vector<Vec3> before = cloud_of(known);
  Eigen::AlignedBox3d bounds;
  for (const auto* points : {&cloud, &before}) {
    for (const Vec3& point : *points) bounds.extend(point);
  }
  for (const DownsampledFrame& frame : sweep) bounds.extend(frame.pose.translation());
  const double extent = std::max(bounds.sizes().maxCoeff(), 0.01);
  const double spacing = std::pow(10, std::round(std::log10(extent / 6)));

  ColorImage picture;
  for (const int up : {1, 2}) {
    Panel panel(bounds, up, kSidePixels / extent);
    panel.grid(spacing);
    for (const Vec3& point : before) panel.dot(point, {200, 200, 200}, 2);
    for (const Vec3& point : cloud) {
      const double share = (point.z() - bounds.min().z()) / std::max(bounds.sizes().z(), 0.01);
      const auto mix = [&](double low, double high) {
        return static_cast<std::uint8_t>(std::lerp(low, high, std::sqrt(share)));
      };
      panel.dot(point, {mix(190, 10), mix(225, 50), mix(170, 140)}, 2);
    }
    for (const DownsampledFrame& frame : sweep) panel.camera(frame.pose);
    draw_label(
        panel.image,
        up == 1
            ? fmt::format(
                  "From above: x right, y up. Lines are {:g} m apart, cameras are red, and an earlier visit is grey.",
                  spacing)
            : "From the side: x right, z up. Floors should be level; the dark line is z = 0.",
        0, 0, {255, 255, 255});
    picture.width = panel.image.width;
    picture.height += panel.image.height;
    picture.pixels.insert(picture.pixels.end(), panel.image.pixels.begin(), panel.image.pixels.end());
  }
  return encode_png(picture);
}

}  // namespace lastseen
