#include "tools/simulator/shape_views.h"

#include "perception/shapes/raster.h"

namespace lastseen::sim {
namespace {

constexpr int kCropPixels = 64;
constexpr float kKinectFocal = 525;

LocalPose camera_towards(const Point& target, float bearing, float elevation, float range) {
  const Point back(std::cos(bearing) * std::cos(elevation), std::sin(bearing) * std::cos(elevation),
                   std::sin(elevation));
  const Point right = Point::UnitZ().cross(back).normalized();
  LocalPose pose = LocalPose::Identity();
  pose.linear() << right, right.cross(back), -back;
  pose.translation() = target + range * back;
  return pose;
}

Camera crop_around(const Mesh& mesh, const LocalPose& camera_from_mesh) {
  Eigen::AlignedBox2f extent;
  for (const Point& vertex : mesh.vertices) extent.extend((camera_from_mesh * vertex).hnormalized());
  const float focal = std::min(kKinectFocal, 0.85F * kCropPixels / extent.sizes().maxCoeff());
  const Eigen::Array2f centre = kCropPixels / 2.0F - focal * extent.center().array();
  return {kCropPixels, kCropPixels, focal, focal, centre.x(), centre.y()};
}

ShapeView view_of_mesh(const Mesh& mesh, const LocalPose& pose, Random& random) {
  constexpr float kUnmaskedM = 0.015F;
  constexpr float kEdgeOn = 0.15F;
  constexpr double kShiftM = 0.008;  // Along each axis.
  const Camera camera = crop_around(mesh, pose.inverse());
  const Raster raster = rasterise(mesh, camera, pose.inverse());
  ShapeView view{camera, pose, {kCropPixels, kCropPixels}, {kCropPixels, kCropPixels}};
  for (int i = 0; i < view.mask.size(); ++i) {
    const Point ray = pose.linear() * camera.point_at(i % kCropPixels, i / kCropPixels, 1);
    const bool hit = raster.triangle[i] >= 0;
    const double depth = hit ? raster.depth[i] : -pose.translation().z() / ray.z();
    const Point normal = hit ? Point(mesh.area_of(raster.triangle[i]).normalized()) : Point::UnitZ();
    if (!(depth > 0 && depth < 30) || std::abs(normal.dot(ray.normalized())) < kEdgeOn) continue;
    // Beyond a Kinect's range, it is some sensor that is as good as one at 4 m.
    const double scale = std::max(depth / 4, 1.0);
    const double noisy = depth / scale + random.normal(0.0014 * std::pow(depth / scale, 2));
    view.millimetres[i] = static_cast<std::uint16_t>(std::lround(1000 * scale * 350 / std::round(350 / noisy)));
    view.mask[i] = hit && pose.translation().z() + depth * ray.z() > kUnmaskedM ? 1 : 0;
  }
  view.stay_from_camera.translation() +=
      Vec3{random.normal(kShiftM), random.normal(kShiftM), random.normal(kShiftM)}.cast<float>();
  return view;
}

float mean_distance_to(const std::vector<Point>& from, const std::vector<Point>& to) {
  Eigen::ArrayX3f others(to.size(), 3);
  for (int i = 0; i < others.rows(); ++i) others.row(i) = to[i].transpose();
  float sum = 0;
  for (const Point& p : from)
    sum += std::sqrt(
        ((others.col(0) - p.x()).square() + (others.col(1) - p.y()).square() + (others.col(2) - p.z()).square())
            .minCoeff());
  return sum / static_cast<float>(from.size());
}

}  // namespace

std::vector<ShapeView> views_of_mesh(const Mesh& mesh, int count, Random& random) {
  const Box box = mesh.bounds();
  const double first = random.uniform();
  std::vector<ShapeView> views;
  for (int i = 0; i < count; ++i) {
    const double bearing = 2 * std::numbers::pi * (first + (i + random.uniform(-0.2, 0.2)) / count);
    const double elevation = random.uniform(0.25, 0.65);
    const double range = 0.6 + box.sizes().norm() + random.uniform(0, 0.7);
    views.push_back(view_of_mesh(mesh, camera_towards(box.center(), bearing, elevation, range), random));
  }
  return views;
}

float chamfer_distance(const std::vector<Point>& a, const std::vector<Point>& b) {
  if (a.empty() || b.empty()) return std::numeric_limits<float>::infinity();
  return (mean_distance_to(a, b) + mean_distance_to(b, a)) / 2;
}

std::vector<Point> points_on(const Mesh& mesh) {
  Random random(1);
  std::vector<Point> points;
  for (const SurfacePoint& each : sample_surface(mesh, 10'000, random)) points.push_back(each.point);
  return points;
}

Mesh placed_mesh(Mesh mesh, const Eigen::Affine3f& new_from_old) {
  for (Point& vertex : mesh.vertices) vertex = new_from_old * vertex;
  return mesh;
}

}  // namespace lastseen::sim
