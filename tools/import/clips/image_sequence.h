#pragma once

#include "tools/import/clips/footage.h"
#include "tools/import/clips/shot_poses.h"

namespace lastseen {

/// Where the parts of a rectified sequence lie. A path is empty for a part that it lacks.
struct ImageSequence {
  fs::path path;
  fs::path left;
  fs::path right;
  fs::path calibration;
  fs::path times;
  fs::path poses;
  fs::path oxts;
  std::optional<int> kitti_camera;  ///< The left one: 0 or 2. Nothing if the layout is not KITTI's.
};

std::vector<fs::path> images_in(const fs::path& folder);
/// Empty if none exists.
fs::path first_present(const std::vector<fs::path>& candidates);

Footage open_image_sequence(ImageSequence sequence, const FootageOptions& options);

}  // namespace lastseen
