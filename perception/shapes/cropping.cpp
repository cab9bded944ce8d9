#include "perception/shapes/cropping.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace lastseen {
namespace {

constexpr int kCropSide = 64;
constexpr int kLeastCropPixels = 25;

/// About twice the deviation of a structured-light camera.
float depth_noise_at(float metres) { return 0.004F + 0.003F * metres * metres; }

}  // namespace

ShapeCropper::ShapeCropper(std::vector<Point> points) : points_(std::move(points)) {
  for (const Point& point : points_) box_.extend(point);
  radius_m_ = 0.02F + 0.7F * box_.sizes().head<2>().norm();
  spacing_m_ = box_.sizes().norm() / std::sqrt(static_cast<float>(points_.size()));
}

int ShapeCropper::side_of(const LocalPose& stay_from_camera) {
  const double turns =
      std::atan2(stay_from_camera.translation().y(), stay_from_camera.translation().x()) / (2 * std::numbers::pi);
  return static_cast<int>(std::lround((turns + 1) * kSides)) % kSides;
}

float ShapeCropper::promise(const Camera& camera, const LocalPose& stay_from_camera) const {
  const LocalPose camera_from_stay = stay_from_camera.inverse();
  const Eigen::AlignedBox2f image(Eigen::Vector2f::Zero(), Eigen::Vector2f(camera.width, camera.height));
  const auto inside = std::ranges::count_if(points_, [&](const Point& each) {
    const Point point = camera_from_stay * each;
    return point.z() > 0 && image.contains(camera.project(point));
  });
  const float share = static_cast<float>(inside) / static_cast<float>(points_.size());
  return share > 0.3F ? share * share * camera.fx / stay_from_camera.translation().norm() : 0;
}

bool ShapeCropper::is_on_known_side(const Point& point, float noise_m) const {
  const float reach = spacing_m_ + noise_m;
  return std::ranges::any_of(points_,
                             [&](const Point& known) { return (known - point).squaredNorm() < reach * reach; });
}

bool ShapeCropper::is_in_reach(const Point& point) const {
  return (point - box_.center()).head<2>().norm() < radius_m_ &&
         point.z() < box_.max().z() + 0.02F + 0.1F * box_.sizes().z();
}

// The mask grows from the known side over unbroken surface. If that runs out of reach, the thing touches a wall or a
// neighbour, and only the known side can be trusted.
Image<std::uint8_t> ShapeCropper::mask_of(const ShapeView& view) const {
  const Image<std::uint16_t>& range = view.millimetres;
  const auto metres = [&](int pixel) { return 0.001F * static_cast<float>(range[pixel]); };
  const auto point = [&](int pixel) {
    return view.stay_from_camera * view.camera.point_at(pixel % range.width, pixel / range.width, metres(pixel));
  };
  const auto is_above_support = [&](int pixel) {
    return range[pixel] != 0 && point(pixel).z() > box_.min().z() + depth_noise_at(metres(pixel)) / 3;
  };
  Image<std::uint8_t> known(range.width, range.height);
  std::vector<int> reached;
  for (int pixel = 0; pixel < range.size(); ++pixel) {
    known[pixel] = is_above_support(pixel) && is_in_reach(point(pixel)) &&
                           is_on_known_side(point(pixel), depth_noise_at(metres(pixel)) / 2)
                       ? 1
                       : 0;
    if (known[pixel] != 0) reached.push_back(pixel);
  }
  Image<std::uint8_t> grown = known;
  int escapes = 0;
  for (std::size_t i = 0; i < reached.size(); ++i) {
    const int from = reached[i];
    const float gap = 3 * metres(from) / view.camera.fx + depth_noise_at(metres(from));
    for (const int next : {from - 1, from + 1, from - range.width, from + range.width}) {
      if (next < 0 || next >= range.size() || grown[next] != 0 || !is_above_support(next) ||
          (point(next) - point(from)).norm() > gap)
        continue;
      if (!is_in_reach(point(next))) {
        ++escapes;
        continue;
      }
      grown[next] = 1;
      reached.push_back(next);
    }
  }
  return escapes > 4 ? known : grown;
}

std::optional<ShapeCropper::Crop> ShapeCropper::crop(const DepthImage& depth, const Camera& camera,
                                                     const LocalPose& stay_from_camera) const {
  const Point margin(radius_m_ + 0.02F, radius_m_ + 0.02F, 0.04F + 0.6F * box_.sizes().z());
  const Box around(box_.center() - margin, box_.center() + margin);
  Eigen::AlignedBox2f part;
  for (int i = 0; i < 8; ++i) {
    Point corner = stay_from_camera.inverse() * around.corner(static_cast<Box::CornerType>(i));
    corner.z() = std::max(corner.z(), 0.05F);
    part.extend(camera.project(corner));
  }
  part.clamp({Eigen::Vector2f::Zero(), Eigen::Vector2f(depth.width - 1, depth.height - 1)});
  if (part.isEmpty()) return std::nullopt;
  const Eigen::Vector2i corner = part.min().cast<int>();
  const Eigen::Vector2i size = part.sizes().cast<int>();
  const int step = size.maxCoeff() / kCropSide + 1;
  const auto stride = static_cast<float>(step);
  ShapeView view{
      {size.x() / step + 1, size.y() / step + 1, camera.fx / stride, camera.fy / stride,
       (camera.cx - static_cast<float>(corner.x())) / stride, (camera.cy - static_cast<float>(corner.y())) / stride},
      stay_from_camera};
  view.millimetres = {view.camera.width, view.camera.height};
  for (int v = 0; v < view.camera.height; ++v) {
    for (int u = 0; u < view.camera.width; ++u) {
      const float metres = depth(corner.x() + u * step, corner.y() + v * step);
      view.millimetres(u, v) = metres < 65 ? static_cast<std::uint16_t>(std::lround(1000 * metres)) : 0;
    }
  }
  view.mask = mask_of(view);
  const auto count = static_cast<int>(std::ranges::count(view.mask.pixels, 1));
  return count < kLeastCropPixels ? std::nullopt : std::optional(Crop{std::move(view), count * step * step});
}

}  // namespace lastseen
