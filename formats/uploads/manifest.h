#pragma once

#include <string>
#include <vector>

#include "core/clip.h"
#include "core/observation.h"
#include "core/sweep.h"
#include "formats/text/json.h"

namespace lastseen {

/// What a robot says about one visit: frames, or else the detections of its own detector.
struct Manifest {
  Visit visit;
  std::vector<Frame> frames;  ///< Their images are known by name only, and depth units of 0 were left unsaid.
  std::vector<Detection> detections;
  std::optional<Clip> clip;  ///< In place of both.
  Coverage coverage;
  std::vector<Warning> warnings;
  std::string metadata;  ///< A JSON object of the sender's own, or empty.
};

/// Warns of a sender's clock that is far from ours, or else of a sweep so old that no clock can have been set.
void check_clock(Manifest& manifest, std::optional<Time> senders_clock);

/// Reads `sweep.json`.
Manifest read_image_manifest(const Json& document, const Limits& limits);
Manifest read_detection_list(const Json& document, const Limits& limits);

}  // namespace lastseen
