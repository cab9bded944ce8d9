#pragma once

#include <map>

#include "tools/import/cameras/lens.h"
#include "tools/import/text/text_files.h"

namespace lastseen {

/// The calibration of a KITTI sequence. Cameras 0 and 1 are the grey pair and 2 and 3 the coloured one, all rectified.
/// Poses and labels are those of camera 0.
class KittiCalibration {
 public:
  /// A raw drive's calib_cam_to_cam.txt, or the one file of any other layout.
  explicit KittiCalibration(fs::path path);

  static bool is_one(const fs::path& path);

  Lens lens(int camera) const;
  /// In the frame of camera 0, whose axes all share.
  Vec3 position(int camera) const;
  Pose camera_from_imu() const;

 private:
  /// Of the first of the names that is there.
  std::vector<double> numbers(const std::vector<std::string>& names, std::size_t count) const;
  std::vector<double> projection(int camera) const;
  Pose transform(const std::vector<std::string>& names) const;

  fs::path path_;
  std::map<std::string, TextRow> rows_;
};

}  // namespace lastseen
