#pragma once

#include "tools/import/recording.h"
#include "tools/import/text/folders.h"

namespace lastseen {

/// `frame-NNNNNN.depth.png` with `.pose.txt` and `.color.png` or `.color.jpg`, as in 7-Scenes and 3DMatch.
Recording open_seven_scenes(const fs::path& folder, const RecordingOptions& options);
/// `depth.txt`, `rgb.txt` and `groundtruth.txt`.
Recording open_tum(const fs::path& folder, const RecordingOptions& options);
/// `depth/`, `color/`, `pose/` and `intrinsic/`.
Recording open_scannet(const fs::path& folder, const RecordingOptions& options);
/// `depth/`, `image/` and the trajectory `options.poses`, as in Redwood and Open3D.
Recording open_redwood(const fs::path& folder, const RecordingOptions& options);
bool is_redwood_trajectory(const fs::path& file);
/// `PREFIXdepth/`, perhaps `PREFIXrgb/` and `PREFIXcalib/`, and the TUM trajectory `options.poses`, as RTAB-Map exports
/// them. The images may also lie in the folder itself.
Recording open_image_folder(const fs::path& folder, const std::string& prefix, const RecordingOptions& options);
bool holds_depth_images(const fs::path& folder);
/// `odometry.csv`, `depth/`, `confidence/` and `rgb.mp4`, from the iPhone app.
Recording open_stray_scanner(const fs::path& folder, const RecordingOptions& options);
/// The `transforms.json` of Nerfstudio and Instant NGP.
Recording open_transforms(const fs::path& file, const RecordingOptions& options);
/// `room.xml` and its clouds.
Recording open_strands(const fs::path& file, const RecordingOptions& options);
/// A folder with `sweep.json`, an archive of one, or a list of detections.
Recording open_own_sweep(const fs::path& path, const RecordingOptions& options);

/// Organised clouds. Those that were all taken from one viewpoint are a visit each, and others the frames of one.
std::vector<Recording> open_pcd_files(const std::vector<fs::path>& files, const RecordingOptions& options);
EncodedFrame read_pcd_frame(const fs::path& path, const RecordingOptions& options);

std::vector<Recording> open_detection_csv(const fs::path& file, const RecordingOptions& options);
std::vector<Recording> open_detection_lines(const fs::path& file, const RecordingOptions& options);

}  // namespace lastseen
