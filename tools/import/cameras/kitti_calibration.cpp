#include "tools/import/cameras/kitti_calibration.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

/// Takes the name off the row. Its colon may be missing, stand apart, or touch the first number.
std::string take_key(TextRow& row) {
  const std::string first = row.words.front();
  const std::size_t colon = std::min(first.find(':'), first.size());
  row.words.front().erase(0, colon + 1);
  std::erase_if(row.words, [](const std::string& word) { return word.empty() || word == ":"; });
  return lowered(first.substr(0, colon));
}

Pose pose_of_turn(const std::vector<double>& r, const std::vector<double>& t, std::string_view where) {
  return pose_from({r[0], r[1], r[2], t[0], r[3], r[4], r[5], t[1], r[6], r[7], r[8], t[2]}, where)
      .value_or(Pose::Identity());
}

}  // namespace

KittiCalibration::KittiCalibration(fs::path path) : path_(std::move(path)) {
  for (TextRow& row : read_rows(path_)) {
    const std::string key = take_key(row);
    const auto [earlier, is_new] = rows_.emplace(key, row);
    if (!is_new && earlier->second.words != row.words)
      fail(Fault::kInvalid, "{} gives {} again", row.where, quote(key));
  }
}

bool KittiCalibration::is_one(const fs::path& path) {
  std::vector<TextRow> rows = read_rows(path);
  return std::ranges::any_of(rows, [](TextRow& row) {
    const std::string key = take_key(row);
    return key == "p0" || key == "p2" || key == "p_rect_00";
  });
}

std::vector<double> KittiCalibration::numbers(const std::vector<std::string>& names, std::size_t count) const {
  for (const std::string& name : names) {
    const auto found = rows_.find(lowered(name));
    if (found == rows_.end()) continue;
    found->second.expect(count, "after " + name);
    std::vector<double> values = numbers_in({found->second});
    if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e7; }))
      fail(Fault::kInvalid, "{}: {} has a number that no calibration has", found->second.where, name);
    return values;
  }
  fail(Fault::kInvalid, "{} has no line for {}", printable(path_.string()), names.front());
}

std::vector<double> KittiCalibration::projection(int camera) const {
  std::vector<double> p = numbers({fmt::format("P{}", camera), fmt::format("P_rect_0{}", camera)}, 12);
  if (p[0] < 2 || p[5] < 2 || p[4] != 0 || p[8] != 0 || p[9] != 0 || p[10] != 1)
    fail(Fault::kInvalid, "P{} in {} must be a rectified camera's projection: fx 0 cx tx, 0 fy cy ty, 0 0 1 tz", camera,
         printable(path_.string()));
  return p;
}

Lens KittiCalibration::lens(int camera) const {
  const std::vector<double> p = projection(camera);
  Lens lens{.pinhole = {p[0], p[5], p[2], p[6]}, .origin = printable(path_.string())};
  if (const std::string size = fmt::format("s_rect_0{}", camera); rows_.contains(size))
    lens.size = Vec2(numbers({size}, 2).data()).cast<int>();
  return lens;
}

Vec3 KittiCalibration::position(int camera) const {
  // The last column of a projection is the camera matrix times the negated position.
  const std::vector<double> p = projection(camera);
  return -Vec3((p[3] - p[2] * p[11]) / p[0], (p[7] - p[6] * p[11]) / p[5], p[11]);
}

Pose KittiCalibration::transform(const std::vector<std::string>& names) const {
  return pose_from(numbers(names, 12), printable(path_.string()) + ": " + names.front()).value_or(Pose::Identity());
}

Pose KittiCalibration::camera_from_imu() const {
  const Pose rectify =
      pose_of_turn(numbers({"R_rect", "R0_rect", "R_rect_00"}, 9), {0, 0, 0}, printable(path_.string()));
  if (!rows_.contains("r_rect_00"))
    return rectify * transform({"Tr_velo_cam", "Tr_velo_to_cam"}) * transform({"Tr_imu_velo", "Tr_imu_to_velo"});
  const auto beside = [&](const char* name) {
    const KittiCalibration other(path_.parent_path() / name);
    return pose_of_turn(other.numbers({"R"}, 9), other.numbers({"T"}, 3), printable(other.path_.string()));
  };
  return rectify * beside("calib_velo_to_cam.txt") * beside("calib_imu_to_velo.txt");
}

}  // namespace lastseen
