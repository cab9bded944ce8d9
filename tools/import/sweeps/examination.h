#pragma once

#include "change_detection/checks/diagnosis.h"
#include "core/file.h"
#include "formats/uploads/manifest.h"

namespace lastseen {

/// What the daemon would make of a sweep.
struct Examination {
  Manifest manifest;
  CheckedSweep sweep;
  std::shared_ptr<const File> pack;  ///< Its images; none for a list of detections.
  DownsampledFrames frames;          ///< On the map.
  bool holds = false;
  std::optional<Warning> warning;
};

/// `sweep` says how it was levelled, and its frames come from `body`. It is compared with `earlier`, if that is given.
Examination examine(const File& body, CheckedSweep sweep, const Examination* earlier = nullptr);

}  // namespace lastseen
