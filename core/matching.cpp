#include "core/matching.h"

#include <algorithm>
#include <limits>

namespace lastseen {

// The Hungarian method: each row in turn joins along the cheapest path of reassignments.
std::vector<int> best_matching(const Eigen::MatrixXd& gains) {
  const auto rows = static_cast<int>(gains.rows());
  const int columns = std::max(rows, static_cast<int>(gains.cols()));
  const auto gain = [&](int row, int column) { return column < gains.cols() ? std::max(gains(row, column), 0.0) : 0; };
  const int start = columns;  // A column of its own for the row that is joining.
  std::vector<int> row_of(columns + 1, -1);
  std::vector<double> row_price(rows);
  std::vector<double> column_price(columns + 1);
  for (int joining = 0; joining < rows; ++joining) {
    std::vector<double> slack(columns, std::numeric_limits<double>::infinity());
    std::vector<int> came_from(columns, start);
    std::vector<bool> reached(columns + 1);
    int at = start;
    for (row_of[start] = joining; row_of[at] >= 0;) {
      reached[at] = true;
      int nearest = -1;
      for (int column = 0; column < columns; ++column) {
        if (reached[column]) continue;
        const double cost = -gain(row_of[at], column) - row_price[row_of[at]] - column_price[column];
        if (cost < slack[column]) std::tie(slack[column], came_from[column]) = std::pair(cost, at);
        if (nearest < 0 || slack[column] < slack[nearest]) nearest = column;
      }
      const double step = slack[nearest];
      for (int column = 0; column <= columns; ++column) {
        if (reached[column]) {
          row_price[row_of[column]] += step;
          column_price[column] -= step;
        } else {
          slack[column] -= step;
        }
      }
      at = nearest;
    }
    for (; at != start; at = came_from[at]) row_of[at] = row_of[came_from[at]];
  }

  std::vector<int> column_of(rows, -1);
  for (int column = 0; column < columns; ++column) {
    if (row_of[column] >= 0 && gain(row_of[column], column) > 0) column_of[row_of[column]] = column;
  }
  return column_of;
}

}  // namespace lastseen
