#pragma once

#include "engine/queries/queries.h"

namespace lastseen {

/// What became of one thing between a sweep and those before it.
struct SweepChange {
  enum Kind { kCame, kMoved, kWent, kPointed, kThere };

  Kind kind = kThere;
  std::optional<DetectionRecord> now;     ///< Unless it went.
  std::optional<DetectionRecord> before;  ///< Where it was last seen, if it moved or went.
};

/// All that a sweep shows or misses, in the order of their kinds. Only images show a change.
std::vector<SweepChange> changes_of(const Queries& queries, const SweepRecord& sweep);

}  // namespace lastseen
