#include "core/mesh.h"

#include <cmath>

namespace lastseen {

Box Mesh::bounds() const {
  Box box;
  for (const Point& vertex : vertices) box.extend(vertex);
  return box;
}

Point Mesh::area_of(int triangle) const {
  const auto& [a, b, c] = triangles[triangle];
  return (vertices[b] - vertices[a]).cross(vertices[c] - vertices[a]) / 2;
}

std::vector<SurfacePoint> sample_surface(const Mesh& mesh, int count, Random& random) {
  double total = 0;
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) total += mesh.area_of(i).norm();
  std::vector<SurfacePoint> samples;
  double due = random.uniform();  // The samples that the area so far has earned, less those that were taken.
  for (int i = 0; i < std::ssize(mesh.triangles) && total > 0; ++i) {
    const auto& [a, b, c] = mesh.triangles[i];
    const Point area = mesh.area_of(i);
    due += count * area.norm() / total;
    while (due >= 1) {
      const auto from_a = static_cast<float>(std::sqrt(random.uniform()));
      const auto to_c = static_cast<float>(random.uniform());
      samples.push_back(
          {(1 - from_a) * mesh.vertices[a] + from_a * ((1 - to_c) * mesh.vertices[b] + to_c * mesh.vertices[c]),
           area.normalized()});
      due -= 1;
    }
  }
  return samples;
}

}  // namespace lastseen
