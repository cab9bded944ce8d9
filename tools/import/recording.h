#pragma once

#include <functional>

#include "tools/import/sweep_writer.h"

namespace lastseen {

/// What a recording may not say about itself.
struct RecordingOptions {
  std::optional<Eigen::Vector4d> intrinsics;  ///< fx, fy, cx and cy.
  double depth_units_per_meter = 0;           ///< 0 for the layout's own.
  double color_focal = 0;                     ///< Of a colour camera with another lens; 0 for the layout's own.
};

/// One visit in someone else's format. Frames are read when asked for, with poses in the recording's own frame.
struct Recording {
  fs::path path;
  std::vector<std::function<EncodedFrame()>> frames;
};

/// The visits in a file or a folder, whose layout is known by its names.
std::vector<Recording> open_recordings(const fs::path& path, const RecordingOptions& options);

/// `frame-NNNNNN.depth.png` with `.pose.txt` and `.color.png` or `.color.jpg`.
Recording open_seven_scenes(const fs::path& folder, const std::vector<fs::path>& depth_files,
                            const RecordingOptions& options);

/// Organised clouds. Those that were all taken from one viewpoint are a visit each, and others the frames of one.
std::vector<Recording> open_pcd_files(const std::vector<fs::path>& files);

}  // namespace lastseen
