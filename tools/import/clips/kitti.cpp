#include "tools/import/clips/kitti.h"

#include "tools/import/layouts/layouts.h"

namespace lastseen {
namespace {

std::optional<ImageSequence> odometry_sequence(const fs::path& folder, int camera) {
  const fs::path left = folder / fmt::format("image_{}", camera);
  // The object benchmark has such folders too, but of unrelated frames with a calibration each.
  if (images_in(left).empty() || fs::is_directory(folder / "calib")) return std::nullopt;
  const std::string file = folder.filename().string() + ".txt";
  return ImageSequence{
      .path = folder,
      .left = left,
      .right = first_present({folder / fmt::format("image_{}", camera + 1)}),
      .calibration = first_present({folder / "calib.txt"}),
      .times = first_present({folder / "times.txt"}),
      .poses = first_present({folder / "poses.txt", folder.parent_path().parent_path() / "poses" / file}),
      .kitti_camera = camera};
}

std::optional<ImageSequence> raw_drive(const fs::path& folder, int camera) {
  const fs::path left = folder / fmt::format("image_0{}", camera);
  if (!fs::is_directory(left / "data")) return std::nullopt;
  constexpr const char* kCalibration = "calib_cam_to_cam.txt";
  return ImageSequence{.path = folder,
                       .left = left / "data",
                       .right = first_present({folder / fmt::format("image_0{}", camera + 1) / "data"}),
                       .calibration = first_present({folder / kCalibration, folder.parent_path() / kCalibration}),
                       .times = first_present({left / "timestamps.txt"}),
                       .oxts = first_present({folder / "oxts/data"}),
                       .kitti_camera = camera};
}

ImageSequence tracking_sequence(const fs::path& left) {
  const fs::path root = left.parent_path().parent_path();
  const std::string file = left.filename().string() + ".txt";
  return {.path = left,
          .left = left,
          .right = first_present({root / "image_03" / left.filename()}),
          .calibration = first_present({root / "calib" / file}),
          .oxts = first_present({root / "oxts" / file}),
          .kitti_camera = 2};
}

}  // namespace

std::vector<ImageSequence> kitti_sequences(const fs::path& folder) {
  const fs::path whole = fs::absolute(folder / "").lexically_normal().parent_path();
  for (const int camera : {2, 0}) {
    if (auto sequence = odometry_sequence(whole, camera)) return {*sequence};
    if (auto drive = raw_drive(whole, camera)) return {*drive};
  }
  if (whole.parent_path().filename() == "image_02" && !images_in(whole).empty()) return {tracking_sequence(whole)};
  std::vector<ImageSequence> sequences;
  for (const fs::path& entry : files_ending(whole / "image_02", {""})) {
    if (fs::is_directory(entry)) sequences.push_back(tracking_sequence(entry));
  }
  return sequences;
}

}  // namespace lastseen
