#include "formats/clouds/cloud_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace lastseen {
namespace {

std::string ply_header(std::size_t count, bool doubles) {
  return fmt::format(
      "ply\nformat binary_{0}_endian 1.0\nelement vertex {1}\nproperty {2} x\nproperty {2} y\nproperty {2} z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
      std::endian::native == std::endian::little ? "little" : "big", count, doubles ? "double" : "float");
}

std::string pcd_header(std::size_t count, bool doubles) {
  return fmt::format(
      "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z rgb\nSIZE {1} {1} {1} 4\nTYPE F F F F\nCOUNT 1 1 1 1\nWIDTH {0}\nHEIGHT "
      "1\n"
      "VIEWPOINT 0 0 0 1 0 0 0\nPOINTS {0}\nDATA binary\n",
      count, doubles ? 8 : 4);
}

}  // namespace

std::string write_cloud(const std::vector<ColoredPoint>& points, CloudFormat format) {
  const bool far =
      std::ranges::any_of(points, [](const ColoredPoint& point) { return point.position.norm() > 10'000; });
  std::string file = (format == CloudFormat::kPly ? ply_header : pcd_header)(points.size(), far);
  const auto put = [&](auto value) {
    file.append(std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value);
  };
  for (const auto& [position, color] : points) {
    for (const double coordinate : position) far ? put(coordinate) : put(static_cast<float>(coordinate));
    format == CloudFormat::kPly ? put(color)
                                : put(std::uint32_t{color[0]} << 16U | std::uint32_t{color[1]} << 8U | color[2]);
  }
  return file;
}

}  // namespace lastseen
