#pragma once

#include <vector>

#include "core/mesh.h"

namespace lastseen::shaping {

using Cell = Eigen::Array3i;

/// Evenly spaced places, numbered with x fastest.
struct Grid {
  Point origin = Point::Zero();
  Point step = Point::Ones();
  Cell counts = Cell::Zero();

  /// Cubes of `side` that cover `box` and `margin` more of them all round.
  static Grid around(const Box& box, float side, float margin);

  int size() const { return counts.prod(); }
  int stride(int axis) const { return counts.head(axis).prod(); }
  int index(const Cell& cell) const { return cell.x() + counts.x() * (cell.y() + counts.y() * cell.z()); }
  Cell cell(int index) const {
    return {index % counts.x(), index / counts.x() % counts.y(), index / (counts.x() * counts.y())};
  }
  Point place(const Cell& cell) const { return origin + step.cwiseProduct(cell.cast<float>().matrix()); }
  Eigen::Array3f coordinates(const Point& point) const { return (point - origin).array() / step.array(); }
  Cell nearest(const Point& point) const {
    return (coordinates(point) + 0.5F).max(0).min((counts - 1).cast<float>()).cast<int>();
  }
};

/// The eight cells around a place, which is first moved inside the grid.
struct Corners {
  Corners(const Grid& grid, const Eigen::Array3f& coordinates)
      : inside(coordinates.max(0).min((grid.counts - 1).cast<float>() - 1e-3F)),
        part(inside - inside.cast<int>().cast<float>()),
        first(grid.index(inside.cast<int>())),
        row(grid.counts.x()),
        layer(row * grid.counts.y()) {}

  int index(int corner) const { return first + corner % 2 + corner / 2 % 2 * row + corner / 4 * layer; }
  float weight(int corner) const {
    return (corner % 2 == 1 ? part.x() : 1 - part.x()) * (corner / 2 % 2 == 1 ? part.y() : 1 - part.y()) *
           (corner / 4 == 1 ? part.z() : 1 - part.z());
  }
  /// The interpolated value, and its change for a step along each axis.
  std::pair<float, Point> read(const Eigen::VectorXf& field) const {
    const auto face = [&](int at) {
      return Eigen::Array4f(field[at], field[at + row], field[at + layer], field[at + row + layer]);
    };
    const Eigen::Array4f near = face(first);
    const Eigen::Array4f along_x = face(first + 1) - near;
    const Eigen::Array4f edges = near + part.x() * along_x;
    const float y = part.y();
    const float z = part.z();
    const Eigen::Array4f weights((1 - y) * (1 - z), y * (1 - z), (1 - y) * z, y * z);
    return {(edges * weights).sum(),
            {(along_x * weights).sum(), (edges[1] - edges[0]) * (1 - z) + (edges[3] - edges[2]) * z,
             (edges[2] - edges[0]) * (1 - y) + (edges[3] - edges[1]) * y}};
  }

  Eigen::Array3f inside;
  Eigen::Array3f part;
  int first;
  int row;
  int layer;
};

/// For each cell, the nearest of `points`, or very nearly so. There must be some.
std::vector<int> nearest_points(const Grid& grid, const std::vector<SurfacePoint>& points);

/// Marching cubes on a field that is negative inside.
Mesh zero_surface(const Grid& grid, const Eigen::VectorXf& field);

/// Turns about z, and then shifts.
inline LocalPose upright_pose(float yaw, const Point& shift = Point::Zero()) {
  LocalPose pose = LocalPose::Identity();
  pose.linear() = Eigen::AngleAxisf(yaw, Point::UnitZ()).toRotationMatrix();
  pose.translation() = shift;
  return pose;
}

inline constexpr float kFullTurn = 2 * std::numbers::pi_v<float>;

inline Box bounds_of(const std::vector<SurfacePoint>& points, const LocalPose& pose = LocalPose::Identity()) {
  Box box;
  for (const SurfacePoint& each : points) box.extend(pose * each.point);
  return box;
}

/// At most `count`, evenly through the list.
template <class Item>
std::vector<Item> thinned(const std::vector<Item>& items, std::size_t count) {
  if (items.size() <= count) return items;
  std::vector<Item> kept;
  for (std::size_t i = 0; i < count; ++i) kept.push_back(items[i * items.size() / count]);
  return kept;
}

}  // namespace lastseen::shaping
