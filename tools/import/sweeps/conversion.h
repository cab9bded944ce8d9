#pragma once

#include "core/convention.h"
#include "core/image_convention.h"
#include "tools/import/recording.h"

namespace lastseen {

/// Keeps at most `max_frames`, evenly spread, and mends their poses. A frame that cannot be read comes as skipped.
void prepare(Recording& recording, const PoseConvention& convention, const ImageConvention& images,
             std::size_t max_frames);

/// Equal whenever the same recording is read in the same way, and quick to work out.
std::string fingerprint_of(const Recording& recording);

struct Converted {
  int frames = 0;
  Tally skipped;
  std::string example;  ///< Why the first unreadable frame was so.
  int without_color = 0;

  /// Such as "Skipped 3 frames whose pose is not finite."
  std::vector<std::string> sentences() const;
};

/// Writes the body of a sweep: an archive, or a list of detections. Throws with the cause if no frame can be used.
Converted convert(
    const Recording& recording, const Visit& visit, const Pose& map_from_recording, File& body,
    const std::function<void()>& after_each_frame = [] {});

}  // namespace lastseen
