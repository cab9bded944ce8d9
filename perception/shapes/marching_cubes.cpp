#include <pcl/surface/marching_cubes.h>

#include "perception/shapes/grid.h"

namespace lastseen::shaping {
namespace {

/// As PCL's table numbers them. Its own class is not used, as that shares no vertices between triangles.
Cell cube_corner(int corner) { return {(corner + 1) / 2 % 2, corner / 4, corner / 2 % 2}; }

std::pair<int, int> cube_edge(int edge) {
  if (edge >= 8) return {edge - 8, edge - 4};
  return {edge, edge / 4 * 4 + (edge + 1) % 4};
}

}  // namespace

Mesh zero_surface(const Grid& grid, const Eigen::VectorXf& field) {
  constexpr float kLeastPart = 0.01F;  // Vertices keep off the corners, so that every triangle has an area.
  Mesh mesh;
  std::vector<int> vertex_of_edge(3 * field.size(), -1);
  const auto vertex = [&](const Cell& cube, int edge) {
    const auto [from, to] = cube_edge(edge);
    const Cell low = cube + cube_corner(from).min(cube_corner(to));
    const Cell high = cube + cube_corner(from).max(cube_corner(to));
    int& known = vertex_of_edge[3 * grid.index(low) + (high - low).y() + 2 * (high - low).z()];
    if (known >= 0) return known;
    const float value = field[grid.index(low)];
    const float part = std::clamp(value / (value - field[grid.index(high)]), kLeastPart, 1 - kLeastPart);
    known = static_cast<int>(mesh.vertices.size());
    mesh.vertices.emplace_back((1 - part) * grid.place(low) + part * grid.place(high));
    return known;
  };
  for (int index = 0; index < grid.size(); ++index) {
    const Cell cube = grid.cell(index);
    if ((cube + 1 == grid.counts).any()) continue;
    int pattern = 0;
    for (int corner = 0; corner < 8; ++corner)
      if (field[index + grid.index(cube_corner(corner))] < 0) pattern += 1 << corner;
    for (const int* edges = pcl::triTable[pattern]; edges[0] >= 0; edges += 3)
      mesh.triangles.push_back({vertex(cube, edges[0]), vertex(cube, edges[1]), vertex(cube, edges[2])});
  }
  return mesh;
}

}  // namespace lastseen::shaping
