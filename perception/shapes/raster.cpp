#include "perception/shapes/raster.h"

#include <algorithm>
#include <cmath>

namespace lastseen {

Raster rasterise(const Mesh& mesh, const Camera& camera, const LocalPose& camera_from_mesh) {
  constexpr float kNearestM = 0.01F;
  Raster raster{{camera.width, camera.height}, {camera.width, camera.height, -1}};
  std::vector<Point> projected;  // Each pixel with its inverse depth, which is linear across the image.
  projected.reserve(mesh.vertices.size());
  for (const Point& vertex : mesh.vertices) {
    const Point point = camera_from_mesh * vertex;
    const Eigen::Vector2f pixel = camera.project(point);
    projected.emplace_back(pixel.x(), pixel.y(), point.z() > kNearestM ? 1 / point.z() : 0);
  }
  const Eigen::Array2f corner(camera.width - 1, camera.height - 1);
  for (int index = 0; index < std::ssize(mesh.triangles); ++index) {
    const Point& a = projected[mesh.triangles[index][0]];
    const Point& b = projected[mesh.triangles[index][1]];
    const Point& c = projected[mesh.triangles[index][2]];
    const float twice_area = (b.x() - a.x()) * (c.y() - a.y()) - (b.y() - a.y()) * (c.x() - a.x());
    if (a.z() == 0 || b.z() == 0 || c.z() == 0 || !(std::abs(twice_area) > 0)) continue;
    const Eigen::Array2i low = a.cwiseMin(b).cwiseMin(c).head<2>().array().max(0).min(corner + 1).ceil().cast<int>();
    const Eigen::Array2i high = a.cwiseMax(b).cwiseMax(c).head<2>().array().max(-1).min(corner).floor().cast<int>();
    for (int v = low.y(); v <= high.y(); ++v) {
      for (int u = low.x(); u <= high.x(); ++u) {
        const Eigen::Vector2f p = Eigen::Vector2f(u, v) - a.head<2>();
        const float to_b = (p.x() * (c.y() - a.y()) - p.y() * (c.x() - a.x())) / twice_area;
        const float to_c = (p.y() * (b.x() - a.x()) - p.x() * (b.y() - a.y())) / twice_area;
        if (to_b < -1e-5F || to_c < -1e-5F || to_b + to_c > 1 + 1e-5F) continue;
        const float depth = 1 / (a.z() + to_b * (b.z() - a.z()) + to_c * (c.z() - a.z()));
        if (raster.triangle(u, v) >= 0 && raster.depth(u, v) <= depth) continue;
        raster.depth(u, v) = depth;
        raster.triangle(u, v) = index;
      }
    }
  }
  return raster;
}

}  // namespace lastseen
