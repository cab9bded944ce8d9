#pragma once

#include <optional>
#include <vector>

#include "core/file.h"
#include "engine/queries/queries.h"
#include "storage/log/clips.h"

namespace lastseen {

/// A stored clip, with its results on the newest map of its location. It outlives the queries that it was read from.
struct ClipView {
  ClipView(const Queries& queries, const SweepRecord& sweep);

  /// The trajectories that are in a frame, by index, with their states there.
  std::vector<std::pair<int, const ObjectState*>> in_frame(int frame) const;

  Clip clip;
  ClipOutcome outcome;       ///< Its path has a place for each frame, also before the clip is worked out.
  std::optional<File> pack;  ///< Unless it has no images, or no longer.
};

/// A trajectory's name within its clip.
inline std::string track_name(int index) { return std::to_string(index + 1); }

}  // namespace lastseen
