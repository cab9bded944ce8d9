#include "api/render/floor_picture.h"

#include "formats/images/images.h"

namespace lastseen {

std::string floor_picture(const Queries& queries, const FloorGrid& grid, const std::string& map) {
  const auto plan = queries.find_floor_plan(map);
  const ColorImage walls = plan ? decode_color(queries.floor_plan_picture(map), "the floor plan") : ColorImage();
  const auto is_wall = [&](const Vec2& point) {
    const Eigen::Vector2i at = plan ? plan->pixel_of(point) : Eigen::Vector2i(-1, -1);
    return at.minCoeff() >= 0 && at.x() < walls.width && at.y() < walls.height && walls(at.x(), at.y())[1] < 100;
  };
  const int scale = std::max(1, 1000 / std::max(grid.cells.width, grid.cells.height));
  const double peak = std::max(std::ranges::max(grid.cells.pixels), 1e-9);
  ColorImage picture(grid.cells.width * scale, grid.cells.height * scale);
  for (int v = 0; v < picture.height; ++v) {
    for (int u = 0; u < picture.width; ++u) {
      const int cell = (grid.cells.height - 1 - v / scale) * grid.cells.width + u / scale;
      // The root lets a room's thin share show beside a sharp peak.
      const double glow = std::cbrt(grid.cells[cell] / peak);
      const double ground = grid.floor[cell] != 0 ? 232 : 255;
      const auto mix = [&](double full) { return static_cast<std::uint8_t>(std::lerp(ground, full, glow)); };
      const Vec2 point = grid.origin + Vec2(u + 0.5, picture.height - v - 0.5) * grid.cell_m / scale;
      picture(u, v) = is_wall(point) ? Rgb{60, 60, 60} : Rgb{mix(215), mix(40), mix(20)};
    }
  }
  return encode_png(picture);
}

}  // namespace lastseen
