#include "perception/motion/known/edge_model.h"

#include <algorithm>
#include <unordered_map>

#include "core/linear_algebra.h"

namespace lastseen::known {

namespace {

constexpr std::size_t kMostTriangles = 12000;
constexpr int kFinestCells = 96;
constexpr float kFlatCosine = 0.99999F;

/// The planes of the triangles that touch one cell of a grid.
struct CellPlanes {
  Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
  Vec3 offsets = Vec3::Zero();
  Vec3 sum = Vec3::Zero();
  int count = 0;

  /// Nearest to all planes, which keeps creases sharp. The mean settles what they leave open.
  Point vertex() const {
    const double pull = 0.01 * squares.trace() + 1e-20;
    return solve_symmetric(squares + pull * Eigen::Matrix3d::Identity(), offsets + pull * sum / count).cast<float>();
  }
};

/// Lindstrom's "Out-of-core simplification of large polygonal models": one vertex for each cell.
Mesh clustered(const Mesh& mesh, int cells_across) {
  const Box bounds = mesh.bounds();
  const float cell_m = bounds.sizes().norm() / static_cast<float>(cells_across);
  std::unordered_map<int, int> numbers;
  std::vector<int> cell_of;
  for (const Point& vertex : mesh.vertices) {
    const Eigen::Vector3i at = ((vertex - bounds.min()) / cell_m).cast<int>();
    const int key = (at.x() * (cells_across + 1) + at.y()) * (cells_across + 1) + at.z();
    cell_of.push_back(numbers.try_emplace(key, static_cast<int>(numbers.size())).first->second);
  }
  std::vector<CellPlanes> cells(numbers.size());
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    cells[cell_of[i]].sum += mesh.vertices[i].cast<double>();
    ++cells[cell_of[i]].count;
  }
  Mesh light;
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) {
    const Vec3 area = mesh.area_of(i).cast<double>();
    const Eigen::Matrix3d square = area * area.normalized().transpose();
    std::array<int, 3> corners = mesh.triangles[i];
    for (int& corner : corners) {
      cells[cell_of[corner]].squares += square;
      cells[cell_of[corner]].offsets += square * mesh.vertices[corner].cast<double>();
      corner = cell_of[corner];
    }
    std::ranges::sort(corners);
    if (corners[0] != corners[1] && corners[1] != corners[2]) light.triangles.push_back(corners);
  }
  std::ranges::sort(light.triangles);
  light.triangles.erase(std::unique(light.triangles.begin(), light.triangles.end()), light.triangles.end());
  for (const CellPlanes& cell : cells) light.vertices.push_back(cell.vertex());
  return light;
}

/// 1 where the surface goes straight on across the edge. It does not depend on the triangles' winding.
float bend_cosine(const Mesh& mesh, const MeshEdge& edge) {
  const Point& from = mesh.vertices[edge.from];
  const Point along = mesh.vertices[edge.to] - from;
  const auto normal = [&](int side) -> Point {
    return along.cross(mesh.vertices[edge.wings[side]] - from).normalized();
  };
  return -normal(0).dot(normal(1));
}

std::vector<MeshEdge> bent_edges(const Mesh& mesh) {
  std::vector<std::array<int, 3>> halves;
  for (const auto& corners : mesh.triangles) {
    for (int i = 0; i < 3; ++i) {
      const auto [from, to] = std::minmax(corners[i], corners[(i + 1) % 3]);
      halves.push_back({from, to, corners[(i + 2) % 3]});
    }
  }
  std::ranges::sort(halves);
  std::vector<MeshEdge> edges;
  for (std::size_t first = 0, last = 0; first < halves.size(); first = ++last) {
    const auto [from, to, wing] = halves[first];
    while (last + 1 < halves.size() && halves[last + 1][0] == from && halves[last + 1][1] == to) ++last;
    MeshEdge edge{from, to, {wing, halves[last][2]}};
    const float cosine = bend_cosine(mesh, edge);
    edge.sharp = cosine < kSharpCosine;
    if (cosine < kFlatCosine) edges.push_back(edge);
  }
  return edges;
}

}  // namespace

EdgeModel::EdgeModel(const Mesh& original) : mesh(original) {
  for (int cells = kFinestCells; mesh.triangles.size() > kMostTriangles; cells = cells * 4 / 5)
    mesh = clustered(original, cells);
  const Point middle = original.bounds().center();
  object_from_body.translation() = middle.cast<double>();
  for (Point& vertex : mesh.vertices) {
    vertex -= middle;
    radius = std::max<double>(radius, vertex.norm());
  }
  for (int i = 0; i < std::ssize(mesh.triangles); ++i) normals.push_back(mesh.area_of(i).normalized());
  edges = bent_edges(mesh);
}

}  // namespace lastseen::known
