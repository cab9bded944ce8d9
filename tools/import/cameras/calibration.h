#pragma once

#include "formats/text/json.h"
#include "tools/import/cameras/lens.h"

namespace lastseen {

/// A 3 x 3 or 4 x 4 matrix as text, Open3D's JSON, KITTI's calib.txt, or the YAML of ROS's camera calibration.
Lens read_lens(const fs::path& path);
/// From the first of these files that exists.
std::optional<Lens> find_lens(const std::vector<fs::path>& candidates);

/// RTAB-Map's calibration of one image, which it has rectified.
struct RtabmapCamera {
  Lens lens;
  std::optional<Pose> robot_from_camera;
};
RtabmapCamera read_rtabmap_camera(const fs::path& path);

Lens lens_from_open3d(const Field& intrinsic);
/// Throws unless there are 4, 5 or 8 coefficients.
void set_distortion(Lens& lens, const std::vector<double>& coefficients, std::string_view where);

}  // namespace lastseen
