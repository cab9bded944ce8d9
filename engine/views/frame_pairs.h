#pragma once

#include "engine/queries/queries.h"

namespace lastseen {

/// A frame of a sweep, and the frame of the sweep before that shows most nearly the same.
struct FramePair {
  Frame frame;
  std::optional<int> before;  ///< A frame's number.
  int changes = 0;            ///< The things in its view that came, moved or went with this sweep.
};

struct FramePairs {
  std::optional<SweepRecord> before;
  std::vector<FramePair> pairs;
};

FramePairs pair_frames(const Queries& queries, const SweepRecord& sweep);

/// The latest sweep of a location that is done and still has images, up to a place in the log.
std::optional<SweepRecord> latest_with_images(const Records& records, LocationId location,
                                              const std::optional<LogPosition>& before);

}  // namespace lastseen
