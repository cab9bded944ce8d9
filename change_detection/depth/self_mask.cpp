#include "change_detection/depth/self_mask.h"

#include <cmath>

#include "core/statistics.h"

namespace lastseen {
namespace {

constexpr int kCell = 4;
constexpr float kArmsLengthM = 1.5F;

/// What each cell of the image usually shows.
struct UsualDepth {
  Image<float> median;  ///< 0 where most frames have no reading.
  Image<std::uint8_t> steady;
};

int pixel_in(const View& view, int cell, int columns) {
  return (cell / columns * kCell + kCell / 2) * view.camera().width + cell % columns * kCell + kCell / 2;
}

UsualDepth usual_depth(const Views& views) {
  const Camera& camera = views.front().camera();
  UsualDepth usual{{camera.width / kCell, camera.height / kCell}, {camera.width / kCell, camera.height / kCell}};
  std::vector<float> depths;
  for (int cell = 0; cell < usual.median.size(); ++cell) {
    depths.clear();
    for (const View& view : views) {
      if (const float depth = view.depth(pixel_in(view, cell, usual.median.width)); depth > 0) depths.push_back(depth);
    }
    if (2 * depths.size() < views.size()) continue;
    const float median = usual.median[cell] = quantile_of(depths, 0.5);
    const auto same = std::ranges::count_if(depths, [&](float depth) { return std::abs(depth / median - 1) < 0.04F; });
    usual.steady[cell] = median < kArmsLengthM && 4 * same >= 3 * std::ssize(views) ? 1 : 0;
  }
  return usual;
}

/// The steady cells that are joined to `seed`, and whether nearly all around them is farther away.
std::pair<std::vector<int>, bool> steady_region(const UsualDepth& usual, int seed, std::vector<bool>& taken) {
  const int columns = usual.median.width;
  const auto inside = [&](int u, int v) { return u >= 0 && v >= 0 && u < columns && v < usual.median.height; };
  std::vector<int> cells{seed};
  taken[seed] = true;
  int border = 0;
  int clear = 0;
  for (std::size_t next = 0; next < cells.size(); ++next) {
    const int u = cells[next] % columns;
    const int v = cells[next] / columns;
    const float depth = usual.median(u, v);
    for (const auto& [du, dv] : {std::pair(1, 0), std::pair(-1, 0), std::pair(0, 1), std::pair(0, -1)}) {
      if (!inside(u + du, v + dv)) continue;
      const int other = (v + dv) * columns + u + du;
      if (usual.steady[other] != 0 && std::abs(usual.median[other] - depth) < 0.08F) {
        if (!taken[other]) cells.push_back(other);
        taken[other] = true;
      } else if (inside(u + 2 * du, v + 2 * dv) && usual.median(u + 2 * du, v + 2 * dv) > 0) {
        border += 1;
        clear += usual.median(u + 2 * du, v + 2 * dv) > depth + 0.08F ? 1 : 0;
      }
    }
  }
  return {cells, 10 * clear >= 7 * border && (border > 0 || usual.median[seed] < 0.6F)};
}

/// A shelf that the robot drives along is steady too, but other frames find it where this one saw it.
bool moves_with_camera(const std::vector<int>& cells, const UsualDepth& usual, const Views& views) {
  int there = 0;
  int through = 0;
  bool turned = false;
  for (const View& view : views) {
    for (const View& other : views) {
      const LocalPose other_from_view = other.camera_from_local() * view.key().local_from_camera;
      turned |= other_from_view(2, 2) < 0.95F;
      for (const int cell : evenly(cells, 12)) {
        const int pixel = pixel_in(view, cell, usual.median.width);
        const auto seen = view.depth(pixel) > 0 ? other.pixel_of(view.point(pixel)) : std::nullopt;
        if (!seen) continue;
        const int u = std::min(*seen % other.camera().width / kCell, usual.median.width - 1);
        const int v = std::min(*seen / other.camera().width / kCell, usual.median.height - 1);
        if (usual.steady(u, v) != 0) continue;
        const RayState state = other.look({view.point(pixel)}, 0.03F);
        there += state == RayState::kThere ? 1 : 0;
        through += state == RayState::kThrough ? 1 : 0;
      }
    }
  }
  return through > 2 * there + 10 || (there == 0 && turned);
}

}  // namespace

std::vector<MaskedPart> find_robot(const Views& views) {
  if (views.size() < 4) return {};
  const UsualDepth usual = usual_depth(views);
  const int columns = usual.median.width;
  const Eigen::Array2f cell_size = kCell / Eigen::Array2f(views[0].camera().width, views[0].camera().height);
  std::vector<bool> taken(usual.median.size());
  std::vector<MaskedPart> mask;
  for (int seed = 0; seed < usual.median.size(); ++seed) {
    if (usual.steady[seed] == 0 || taken[seed]) continue;
    const auto [cells, stands_clear] = steady_region(usual, seed, taken);
    if (cells.size() < 8 || !stands_clear || !moves_with_camera(cells, usual, views)) continue;
    // One rectangle for each band of rows, with a margin for its ragged edge.
    std::vector<Eigen::AlignedBox2f> bands(usual.median.height / 4 + 1);
    std::vector<float> within(bands.size());
    for (const int cell : cells) {
      const int row = cell / columns;
      bands[row / 4].extend(Eigen::Vector2f(cell % columns, row));
      within[row / 4] = std::max(within[row / 4], usual.median[cell] + 0.08F);
    }
    for (std::size_t band = 0; band < bands.size(); ++band) {
      if (bands[band].isEmpty()) continue;
      const Eigen::Array2f low = ((bands[band].min().array() - 2) * cell_size).max(0);
      const Eigen::Array2f high = ((bands[band].max().array() + 3) * cell_size).min(1);
      mask.push_back({low.x(), low.y(), high.x(), high.y(), within[band]});
    }
  }
  return mask;
}

}  // namespace lastseen
