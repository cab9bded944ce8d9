#pragma once

#include "tools/import/recording.h"

namespace lastseen {

/// How a recording's images were taken.
struct Optics {
  Lens depth;
  std::optional<Lens> color;  ///< Nothing if colour is registered to depth.
  Pose color_from_depth = Pose::Identity();
  double depth_units_per_meter = 1000;

  Optics overridden_by(const RecordingOptions& options) const;
};

/// The Kinect and its kin, for 640 x 480 images, when a recording does not say. It adds a note of that.
Lens assumed_lens(const Eigen::Vector4d& pinhole, const std::string& whose, Recording& recording,
                  const RecordingOptions& options);

/// A frame without distortion, whose colour is registered to depth. Images that are so already are not decoded.
/// `color` may be empty, and the paths are for errors.
EncodedFrame rectified_frame(std::string depth, const fs::path& depth_path, std::string color,
                             const fs::path& color_path, const Pose& pose, const Optics& optics);

/// The same from files. `color` may be empty.
EncodedFrame read_image_frame(const fs::path& depth, const fs::path& color, const std::optional<Pose>& pose,
                              const Optics& optics);

}  // namespace lastseen
