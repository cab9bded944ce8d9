#include "perception/shapes/scan.h"

#include <algorithm>

namespace lastseen::shaping {
namespace {

constexpr std::size_t kFewestScanPoints = 20;
constexpr float kFinestPixelM = 1e-4F;
constexpr float kNoisePerSquareMetre = 0.0015F;  // Of a structured-light camera.
constexpr float kMostNoisePixels = 3;            // Far things are seen by other sensors, or not at all.

bool is_sound(const ShapeView& view) {
  constexpr float kMostPixels = 1e5F;
  constexpr float kFurthestM = 1000;
  const Camera& camera = view.camera;
  const auto fits = [&](const auto& image) {
    return image.width == camera.width && image.height == camera.height &&
           std::ssize(image.pixels) == std::int64_t{camera.width} * camera.height;
  };
  const LocalPose& pose = view.stay_from_camera;
  const bool lens = camera.fx >= 1 && camera.fy >= 1 &&
                    Eigen::Vector4f(camera.fx, camera.fy, camera.cx, camera.cy).norm() < kMostPixels;
  const bool rigid =
      pose.matrix().allFinite() && pose.linear().isUnitary(0.05F) && pose.translation().norm() < kFurthestM;
  return camera.width > 0 && fits(view.millimetres) && fits(view.mask) && lens && rigid;
}

/// Leaves out of the mask what is much nearer or further than the rest, as where it spills onto the background.
void trim_mask(Scan& scan) {
  std::vector<float> depths;
  Eigen::AlignedBox2i extent;
  for (int i = 0; i < scan.mask.size(); ++i) {
    if (scan.mask[i] == 0 || scan.depth[i] == 0) continue;
    depths.push_back(scan.depth[i]);
    extent.extend(Eigen::Vector2i(i % scan.mask.width, i / scan.mask.width));
  }
  if (depths.empty()) depths.push_back(0);
  std::ranges::sort(depths);
  const float middle = depths[depths.size() / 2];
  scan.pixel_m = middle / scan.camera.fx;
  scan.noise_m = std::min(kNoisePerSquareMetre * middle * middle, kMostNoisePixels * scan.pixel_m);
  const float near = depths[depths.size() / 10];
  const float far = depths[depths.size() * 9 / 10];
  const float slack = extent.isEmpty() ? 0 : scan.pixel_m * static_cast<float>(extent.sizes().maxCoeff());
  for (int i = 0; i < scan.mask.size(); ++i)
    if (scan.depth[i] == 0 || scan.depth[i] < near - slack || scan.depth[i] > far + slack) scan.mask[i] = 0;
}

/// Whether two pixels are on one surface: close in depth, or on a steep slope that goes on evenly past one of them.
bool on_one_surface(const Scan& scan, const Eigen::Array2i& a, const Eigen::Array2i& b) {
  const auto depth = [&](const Eigen::Array2i& at) {
    const bool inside = (at >= 0).all() && at.x() < scan.mask.width && at.y() < scan.mask.height;
    return inside && scan.mask(at.x(), at.y()) != 0 ? scan.depth(at.x(), at.y()) : std::nanf("");
  };
  const float rise = depth(b) - depth(a);
  const float slack = 1.5F * scan.tolerance_m();
  if (std::abs(rise) < 2 * slack) return true;
  return std::abs(depth(a) - depth(2 * a - b) - rise) < slack || std::abs(depth(2 * b - a) - depth(b) - rise) < slack;
}

/// From a plane through the depths around a pixel. Across a thin rod there is no slope, so that faces the camera.
std::optional<SurfacePoint> smooth_point(const Scan& scan, int u, int v) {
  const int reach = scan.noise_m > 0.7F * scan.pixel_m ? 2 : 1;
  Eigen::Matrix3f normal = Point(0.02F, 0.02F, 0).asDiagonal();
  Point right = Point::Zero();
  for (int y = std::max(v - reach, 0); y <= std::min(v + reach, scan.mask.height - 1); ++y) {
    for (int x = std::max(u - reach, 0); x <= std::min(u + reach, scan.mask.width - 1); ++x) {
      if (!on_one_surface(scan, {u, v}, {x, y})) continue;
      const float rise = scan.depth(x, y) - scan.depth(u, v);
      const Point row = Eigen::Vector3i(x - u, y - v, 1).cast<float>();
      normal += row * row.transpose();
      right += row * rise;
    }
  }
  if (normal(2, 2) < 2) return std::nullopt;
  const Point plane = normal.inverse() * right;
  const float depth = scan.depth(u, v) + plane.z();
  const Point point = scan.camera.point_at(u, v, depth);
  const Point across = scan.camera.point_at(u + 1, v, depth + plane.x()) - point;
  const Point down = scan.camera.point_at(u, v + 1, depth + plane.y()) - point;
  return SurfacePoint{point, down.cross(across).normalized()};
}

/// Whether a neighbouring pixel shows the object at `depth` or nearer. A place that misses a leg by a pixel is not
/// clear of the object, however far behind it the seat may be.
bool beside_nearer_part(const Scan& scan, int pixel, float depth) {
  const int u = pixel % scan.mask.width;
  const int v = pixel / scan.mask.width;
  for (int y = std::max(v - 1, 0); y <= std::min(v + 1, scan.mask.height - 1); ++y)
    for (int x = std::max(u - 1, 0); x <= std::min(u + 1, scan.mask.width - 1); ++x)
      if (scan.mask(x, y) != 0 && scan.depth(x, y) < depth + scan.tolerance_m()) return true;
  return false;
}

/// Breadth first from the pixels that have a point.
void spread_nearest(Image<int>& nearest) {
  std::vector<int> queue;
  for (int i = 0; i < nearest.size(); ++i)
    if (nearest[i] >= 0) queue.push_back(i);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int u = queue[next] % nearest.width;
    const int v = queue[next] / nearest.width;
    for (const auto& [x, y] : {std::pair(u - 1, v), std::pair(u + 1, v), std::pair(u, v - 1), std::pair(u, v + 1)}) {
      if (x < 0 || y < 0 || x >= nearest.width || y >= nearest.height || nearest(x, y) >= 0) continue;
      nearest(x, y) = nearest(u, v);
      queue.push_back(y * nearest.width + x);
    }
  }
}

}  // namespace

Verdict Scan::judge(const Point& point) const {
  if (!(point.z() > pixel_m)) return {};
  // Beyond the crop, its edge speaks: an object that does not reach the edge does not go on past it.
  const Eigen::Array2f exact = camera.project(point).array() + 0.5F;
  const Eigen::Array2f inside = exact.max(0).min(Eigen::Array2f(camera.width, camera.height) - 0.5F);
  const int pixel = static_cast<int>(inside.y()) * camera.width + static_cast<int>(inside.x());
  const SurfacePoint& near = points[nearest[pixel]];
  if (mask[pixel] != 0) {
    if ((exact != inside).any()) return {};
    const float distance = near.normal.dot(point - near.point);
    if (distance > tolerance_m() && beside_nearer_part(*this, pixel, point.z())) return {};
    return {true, point.z() < near.point.z(), distance, near.normal};
  }
  const float ahead = depth[pixel] - point.z();
  if (ahead <= noise_m) return {};
  const Point aside = point - near.point * (point.z() / near.point.z());
  const float length = std::max(aside.norm(), pixel_m / 2);
  return {false, true, std::min(length - pixel_m / 2, ahead), aside / length};
}

std::optional<Scan> scan_of(const ShapeView& view) {
  if (!is_sound(view)) return std::nullopt;
  const Camera& camera = view.camera;
  Scan scan{camera,   view.stay_from_camera, {camera.width, camera.height}, {}, {camera.width, camera.height, -1},
            view.mask};
  for (int i = 0; i < scan.depth.size(); ++i) scan.depth[i] = static_cast<float>(view.millimetres[i]) / 1000;
  trim_mask(scan);
  for (int i = 0; i < scan.mask.size(); ++i) {
    const auto point = scan.mask[i] != 0 ? smooth_point(scan, i % camera.width, i / camera.width) : std::nullopt;
    if (!point) continue;
    scan.nearest[i] = static_cast<int>(scan.points.size());
    scan.points.push_back(*point);
  }
  if (scan.points.size() < kFewestScanPoints || scan.pixel_m < kFinestPixelM) return std::nullopt;
  for (int i = 0; i < scan.mask.size(); ++i) scan.mask[i] = scan.nearest[i] >= 0 ? 1 : 0;
  spread_nearest(scan.nearest);
  return scan;
}

Scans moved_scans(Scans scans, const LocalPose& new_from_old) {
  for (Scan& scan : scans) scan.frame_from_camera = new_from_old * scan.frame_from_camera;
  return scans;
}

std::vector<SurfacePoint> points_of(const Scans& scans, std::size_t count) {
  std::vector<SurfacePoint> points;
  for (const Scan& scan : scans)
    for (const auto& [point, normal] : thinned(scan.points, count / scans.size()))
      points.push_back({scan.frame_from_camera * point, scan.frame_from_camera.linear() * normal});
  return points;
}

float base_height(const Scans& scans) {
  constexpr float kMissingM = 0.03F;    // Masks leave out what is close to the support,
  constexpr float kMissingPart = 0.2F;  // and thin legs.
  const Box box = bounds_of(points_of(scans));
  const float tolerance = scans.front().tolerance_m();
  const float lowest = box.min().z() - kMissingM - kMissingPart * box.sizes().z();
  std::vector<float> heights;
  for (const Scan& scan : scans) {
    for (int i = 0; i < scan.depth.size(); ++i) {
      if (scan.mask[i] != 0 || scan.depth[i] == 0) continue;
      const Point point =
          scan.frame_from_camera * scan.camera.point_at(i % scan.camera.width, i / scan.camera.width, scan.depth[i]);
      if (point.z() > lowest && point.z() < box.min().z() + 2 * tolerance &&
          box.exteriorDistance(point) < box.sizes().norm() / 2)
        heights.push_back(point.z());
    }
  }
  if (heights.size() < kFewestScanPoints) return box.min().z();
  std::ranges::sort(heights);
  const bool level = heights[heights.size() * 3 / 4] - heights[heights.size() / 4] < 2 * tolerance + 0.01F;
  return level ? heights[heights.size() / 2] : box.min().z();
}

}  // namespace lastseen::shaping
