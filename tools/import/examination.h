#pragma once

#include "change_detection/diagnosis.h"
#include "core/file.h"
#include "formats/manifest.h"

namespace lastseen {

/// What the daemon would make of a sweep.
struct Examination {
  Manifest manifest;
  Glimpses glimpses;  ///< On the map; none for a list of detections.
  Diagnosis diagnosis;
};

Examination examine(const File& body, const Surroundings& surroundings);

}  // namespace lastseen
