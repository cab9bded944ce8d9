#include "formats/ply.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

namespace lastseen {

std::string write_ply(const std::vector<ColoredPoint>& points) {
  const bool far =
      std::ranges::any_of(points, [](const ColoredPoint& point) { return point.position.norm() > 10'000; });
  std::string file = fmt::format(
      "ply\nformat binary_{0}_endian 1.0\nelement vertex {1}\nproperty {2} x\nproperty {2} y\nproperty {2} z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
      std::endian::native == std::endian::little ? "little" : "big", points.size(), far ? "double" : "float");
  const auto put = [&](auto value) {
    file.append(std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value);
  };
  for (const ColoredPoint& point : points) {
    for (const double coordinate : point.position) far ? put(coordinate) : put(static_cast<float>(coordinate));
    put(point.color);
  }
  return file;
}

}  // namespace lastseen
