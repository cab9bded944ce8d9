#include "perception/shapes/grid.h"

#include <limits>

namespace lastseen::shaping {

Grid Grid::around(const Box& box, float side, float margin) {
  const Cell counts = (box.sizes().array() / side + 2 * margin).ceil().cast<int>() + 1;
  return {box.center() - (counts - 1).cast<float>().matrix() * side / 2, Point::Constant(side), counts};
}

std::vector<int> nearest_points(const Grid& grid, const std::vector<SurfacePoint>& points) {
  std::vector<int> nearest(grid.size(), -1);
  std::vector<float> squares(grid.size(), std::numeric_limits<float>::infinity());
  std::vector<Point> places;
  places.reserve(grid.size());
  for (int i = 0; i < grid.size(); ++i) places.push_back(grid.place(grid.cell(i)));
  const auto offer = [&](int index, int point) {
    if (point < 0 || point == nearest[index]) return;
    const float square = (places[index] - points[point].point).squaredNorm();
    if (square >= squares[index]) return;
    squares[index] = square;
    nearest[index] = point;
  };
  for (int point = 0; point < std::ssize(points); ++point) {
    const Corners corners(grid, grid.coordinates(points[point].point));
    for (int corner = 0; corner < 8; ++corner) offer(corners.index(corner), point);
  }
  // Cells hand their points on along each axis in turn. A point is judged by its true distance, so a step that wraps
  // round the grid's edge does no harm.
  for (int axis = 0; axis < 3; ++axis) {
    const int stride = grid.stride(axis);
    for (int i = stride; i < grid.size(); ++i) offer(i, nearest[i - stride]);
    for (int i = grid.size() - 1; i >= stride; --i) offer(i - stride, nearest[i]);
  }
  return nearest;
}

}  // namespace lastseen::shaping
