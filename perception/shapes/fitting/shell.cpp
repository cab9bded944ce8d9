#include "perception/shapes/fitting/shell.h"

#include <limits>

#include "perception/shapes/raster.h"

namespace lastseen {
namespace {

constexpr std::uint16_t kNoSample = std::numeric_limits<std::uint16_t>::max();

LocalPose camera_facing(const Point& target, const Point& eye) {
  const Point forward = (target - eye).normalized();
  const Point right = forward.unitOrthogonal();
  LocalPose camera_from_mesh = LocalPose::Identity();
  camera_from_mesh.linear() << right.transpose(), forward.cross(right).transpose(), forward.transpose();
  return camera_from_mesh.translate(-eye);
}

}  // namespace

std::vector<Point> spread_directions(int count) {
  constexpr float kGoldenAngle = 2.3999632F;
  std::vector<Point> directions;
  for (int i = 0; i < count; ++i) {
    const float z = 1 - (2.0F * i + 1) / count;
    const float radius = std::sqrt(1 - z * z);
    directions.emplace_back(radius * std::cos(kGoldenAngle * i), radius * std::sin(kGoldenAngle * i), z);
  }
  return directions;
}

Point mean_of_points(const std::vector<Point>& points) {
  Point sum = Point::Zero();
  for (const Point& point : points) sum += point;
  return sum / static_cast<float>(points.size());
}

float mean_radius_of(const std::vector<Point>& points) {
  const Point mean = mean_of_points(points);
  float sum = 0;
  for (const Point& point : points) sum += (point - mean).norm();
  return sum / static_cast<float>(points.size());
}

Shell::Shell(const Mesh& mesh) {
  constexpr int kAspects = 20;
  constexpr int kMarginCells = 5;
  const Box bounds = mesh.bounds();
  if (mesh.triangles.empty() || !std::isnormal(bounds.diagonal().norm())) return;
  size_m_ = bounds.diagonal().norm();
  patch_m_ = 1.2F * spacing_m();
  corner_ = bounds.min().array() - kMarginCells * spacing_m();
  cells_ = (bounds.sizes().array() / spacing_m()).cast<int>() + 2 * kMarginCells + 1;
  std::vector<std::uint8_t> filled(cells_.prod());
  for (const Point& direction : spread_directions(kAspects)) look_at(mesh, bounds.center(), direction, filled);
  if (samples_.empty()) return;
  samples_.shrink_to_fit();
  for (const SurfacePoint& sample : samples_) mean_ += sample.point / static_cast<float>(samples_.size());
  for (const SurfacePoint& sample : samples_) radius_m_ += (sample.point - mean_).norm() / samples_.size();
  index_samples();
}

/// `filled` has a bit for each way that a cell's samples face, so that both sides of a sheet get one.
void Shell::look_at(const Mesh& mesh, const Point& centre, const Point& towards_eye,
                    std::vector<std::uint8_t>& filled) {
  constexpr int kSidePx = 160;
  constexpr float kSizesAway = 8;
  constexpr Camera kCamera{kSidePx, kSidePx, kSidePx * kSizesAway, kSidePx * kSizesAway, kSidePx / 2.F, kSidePx / 2.F};
  const LocalPose camera_from_mesh = camera_facing(centre, centre + kSizesAway * size_m_ * towards_eye);
  const LocalPose mesh_from_camera = camera_from_mesh.inverse();
  const Raster raster = rasterise(mesh, kCamera, camera_from_mesh);
  std::vector<Point> shown;
  for (int i = 0; i < raster.depth.size(); ++i) {
    if (raster.triangle[i] < 0) continue;
    const Point point = mesh_from_camera * kCamera.point_at(i % kSidePx, i / kSidePx, raster.depth[i]);
    Point normal = mesh.area_of(raster.triangle[i]).stableNormalized();
    if (normal.dot(mesh_from_camera.translation() - point) < 0) normal = -normal;
    shown.push_back(point);
    int axis = 0;
    normal.cwiseAbs().maxCoeff(&axis);
    const unsigned way = 1U << (2 * axis + (normal[axis] > 0 ? 1 : 0));
    std::uint8_t& ways = filled[cell_of(point)];
    if ((ways & way) != 0 || samples_.size() == kNoSample) continue;
    ways |= way;
    samples_.push_back({point, normal});
  }
  if (!shown.empty()) aspects_.push_back({towards_eye, mean_of_points(shown), mean_radius_of(shown)});
}

/// Danielsson's distance transform: each cell takes its neighbour's sample if that is nearer than its own.
void Shell::index_samples() {
  const int count = cells_.prod();
  nearest_.assign(count, kNoSample);
  std::vector<float> squared(count, std::numeric_limits<float>::infinity());
  const Eigen::Array3i strides(1, cells_.x(), cells_.x() * cells_.y());
  const auto centre_of = [&](int cell) -> Point {
    const Eigen::Array3i at(cell % strides.y(), cell % strides.z() / strides.y(), cell / strides.z());
    return corner_.array() + (at.cast<float>() + 0.5F) * spacing_m();
  };
  const auto offer = [&](int cell, const Point& centre, std::uint16_t sample) {
    if (sample == kNoSample) return;
    const float distance = (samples_[sample].point - centre).squaredNorm();
    if (distance >= squared[cell]) return;
    squared[cell] = distance;
    nearest_[cell] = sample;
  };
  for (int i = 0; i < std::ssize(samples_); ++i) {
    const int cell = cell_of(samples_[i].point);
    offer(cell, centre_of(cell), i);
  }
  for (const int step : {1, -1, 1, -1}) {
    for (int cell = step > 0 ? 0 : count - 1; cell >= 0 && cell < count; cell += step) {
      const Point centre = centre_of(cell);
      for (const int stride : strides) {
        const int from = cell - step * stride;
        if (from >= 0 && from < count) offer(cell, centre, nearest_[from]);
      }
    }
  }
}

std::vector<Point> Shell::seen_from(const Point& eye) const {
  constexpr int kSidePx = 72;  // A pixel is 1.7 samples wide, so a surface has no holes.
  constexpr float kSizesWide = 1.5F;
  constexpr float kLeastCosine = 0.35F;  // A depth camera loses what it sees at a slant.
  const LocalPose camera_from_mesh = camera_facing(mean_, eye);
  const float focal = kSidePx * (eye - mean_).norm() / (kSizesWide * size_m_);
  const Camera camera{kSidePx, kSidePx, focal, focal, kSidePx / 2.F, kSidePx / 2.F};
  struct Splat {
    int sample;
    int pixel;
    float depth;
  };
  std::vector<Splat> facing;
  DepthImage nearest(kSidePx, kSidePx, std::numeric_limits<float>::infinity());
  for (int i = 0; i < std::ssize(samples_); ++i) {
    const Point ray = eye - samples_[i].point;
    const float along = samples_[i].normal.dot(ray);
    if (along <= 0) continue;
    const Point point = camera_from_mesh * samples_[i].point;
    const Eigen::Vector2f at = camera.project(point);
    if (!(point.z() > 0 && at.minCoeff() >= 0 && at.maxCoeff() < kSidePx)) continue;
    const int pixel = static_cast<int>(at.y()) * kSidePx + static_cast<int>(at.x());
    nearest[pixel] = std::min(nearest[pixel], point.z());
    if (along > kLeastCosine * ray.norm()) facing.push_back({i, pixel, point.z()});
  }
  std::vector<Point> seen;
  for (const Splat& splat : facing) {
    if (splat.depth < nearest[splat.pixel] + 3 * spacing_m()) seen.push_back(samples_[splat.sample].point);
  }
  return seen;
}

}  // namespace lastseen
