#include "tools/import/clips/oxts.h"

#include <numbers>

#include "core/error.h"
#include "tools/import/layouts/layouts.h"
#include "tools/import/text/text_files.h"

namespace lastseen {

std::vector<Pose> read_oxts(const fs::path& path) {
  constexpr double kEarthRadiusM = 6'378'137;
  constexpr double kDegree = std::numbers::pi / 180;
  std::vector<Pose> poses;
  double scale = 0;
  Vec3 origin = Vec3::Zero();
  for (const fs::path& file : fs::is_directory(path) ? files_ending(path, {".txt"}) : std::vector{path}) {
    for (const TextRow& row : read_rows(file)) {
      row.expect(30, "latitude, longitude, altitude, roll, pitch, yaw and 24 more");
      const Vec3 place(row.number(0) * kDegree, row.number(1) * kDegree, row.number(2));
      const Vec3 turn(row.number(3), row.number(4), row.number(5));
      if (!(place.norm() < 1e6) || !turn.allFinite() || std::abs(place.x()) > 89 * kDegree)
        fail(Fault::kInvalid, "{} must begin with a latitude, a longitude, an altitude and three angles", row.where);
      // Mercator's projection, true to scale at the first latitude, as in KITTI's own tools.
      if (poses.empty()) scale = kEarthRadiusM * std::cos(place.x());
      const Vec3 position(scale * place.y(), scale * std::asinh(std::tan(place.x())), place.z());
      if (poses.empty()) origin = position;
      poses.push_back(Eigen::Translation3d(position - origin) * Eigen::AngleAxisd(turn.z(), Vec3::UnitZ()) *
                      Eigen::AngleAxisd(turn.y(), Vec3::UnitY()) * Eigen::AngleAxisd(turn.x(), Vec3::UnitX()));
    }
  }
  return poses;
}

}  // namespace lastseen
