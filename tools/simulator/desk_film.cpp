#include <algorithm>

#include "perception/shapes/raster.h"
#include "tools/simulator/desk.h"

namespace lastseen::sim {

namespace {

constexpr double kDeskWallM = 0.45;
constexpr double kDeskGreyNoise = 3;
constexpr double kDeskDepthNoisePerM2 = 0.005;
/// Of the way from the camera to what it covers.
constexpr double kSheetShare = 0.7;

/// Blocks of two sizes, whose straight edges mislead a tracker as real clutter does. Within 1 of 0.
double blocks_at(const Vec3& point, double size_m, std::uint64_t seed) {
  const auto block = [&](double size) {
    const Eigen::Array3d at = (point.array() / size + 1000.37).floor();
    return Random(seed + static_cast<std::uint64_t>(at.x() * 73856093 + at.y() * 19349663 + at.z() * 83492791))
        .uniform(-0.5, 0.5);
  };
  return block(size_m) + block(2.3 * size_m);
}

struct DeskCanvas {
  Camera camera;
  Image<float> grey{camera.width, camera.height};
  DepthImage depth{camera.width, camera.height};
};

void paint_room(DeskCanvas& canvas, const Pose& map_from_camera, std::uint64_t seed) {
  const Vec3 eye = map_from_camera.translation();
  const Eigen::Matrix3d askew(Eigen::AngleAxisd(0.3, Vec3::UnitZ()));
  for (int v = 0; v < canvas.camera.height; ++v) {
    for (int u = 0; u < canvas.camera.width; ++u) {
      const Vec3 ray = map_from_camera.linear() * canvas.camera.point_at(u, v, 1).cast<double>();
      const double to_desk = eye.z() / std::max(-ray.z(), 1e-3);
      const double to_wall = (kDeskWallM - eye.x()) / std::max(ray.x(), 1e-3);
      const double depth = std::min(to_desk, to_wall);
      const Vec3 point = eye + depth * ray;
      canvas.depth(u, v) = static_cast<float>(depth);
      canvas.grey(u, v) = static_cast<float>(to_desk < to_wall ? 100 + 60 * blocks_at(askew * point, 0.035, seed)
                                                               : 140 + 70 * blocks_at(point, 0.05, seed));
    }
  }
}

void paint_mesh(DeskCanvas& canvas, const Mesh& mesh, const Pose& map_from_camera, const Pose& map_from_mesh,
                double print, std::uint64_t seed) {
  const Pose mesh_from_camera = map_from_mesh.inverse() * map_from_camera;
  const Raster raster = rasterise(mesh, canvas.camera, mesh_from_camera.inverse().cast<float>());
  const Point light = (map_from_mesh.linear().transpose() * Vec3(-0.4, 0.25, 0.9).normalized()).cast<float>();
  for (int v = 0; v < canvas.camera.height; ++v) {
    for (int u = 0; u < canvas.camera.width; ++u) {
      const float depth = raster.depth(u, v);
      if (raster.triangle(u, v) < 0 || depth > canvas.depth(u, v)) continue;
      const Vec3 point = mesh_from_camera * canvas.camera.point_at(u, v, depth).cast<double>();
      const double lit = std::abs(mesh.area_of(raster.triangle(u, v)).normalized().dot(light));
      canvas.depth(u, v) = depth;
      canvas.grey(u, v) = static_cast<float>((0.55 + 0.45 * lit) * (200 + 55 * print * blocks_at(point, 0.017, seed)));
    }
  }
}

void paint_sheet(DeskCanvas& canvas, const Box& covered, const Pose& map_from_camera, const Pose& map_from_object) {
  const double side = 1.05 * kSheetShare * covered.sizes().norm();
  const Vec3 middle = kSheetShare * (map_from_camera.inverse() * map_from_object * covered.center().cast<double>());
  paint_mesh(canvas, box_mesh(Vec3(side, side, 0.001).cast<float>()), map_from_camera,
             map_from_camera * Eigen::Translation3d(middle - Vec3(side, side, 0) / 2), 0, 0);
}

/// With a lens's blur and a sensor's noise.
DeskFrame developed(const DeskCanvas& canvas, bool has_depth, Random random) {
  const Camera& camera = canvas.camera;
  DeskFrame frame{{camera.width, camera.height}, has_depth ? canvas.depth : DepthImage()};
  for (int v = 0; v < camera.height; ++v) {
    for (int u = 0; u < camera.width; ++u) {
      double sum = 0;
      for (const int down : {-1, 0, 0, 1})
        for (const int right : {-1, 0, 0, 1})
          sum += canvas.grey(std::clamp(u + right, 0, camera.width - 1), std::clamp(v + down, 0, camera.height - 1));
      const double grey = sum / 16 + kDeskGreyNoise * random.uniform(-1, 1);
      frame.grey(u, v) = static_cast<std::uint8_t>(std::clamp(grey, 0.0, 255.0));
    }
  }
  for (float& depth : frame.depth.pixels)
    depth += static_cast<float>(kDeskDepthNoisePerM2 * depth * depth * random.uniform(-1, 1));
  return frame;
}

}  // namespace

DeskFrame film(const Desk& desk, int frame) {
  const double seconds = frame / desk.frames_per_second;
  const Pose map_from_camera = camera_on(desk, frame);
  Random patterns(desk.seed);
  DeskCanvas canvas{desk.camera};
  paint_room(canvas, map_from_camera, patterns.bits());
  for (int i = 0; i < std::ssize(desk.objects); ++i) {
    const DeskObject& object = desk.objects[i];
    const Pose map_from_object = object_on(desk, i, frame);
    paint_mesh(canvas, object.model.mesh, map_from_camera, map_from_object, object.print, patterns.bits());
    if (seconds >= object.covered.from_s && seconds < object.covered.until_s)
      paint_sheet(canvas, object.model.mesh.bounds(), map_from_camera, map_from_object);
  }
  return developed(canvas, desk.has_depth, Random(patterns.bits() + frame));
}

}  // namespace lastseen::sim
