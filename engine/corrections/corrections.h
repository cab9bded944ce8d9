#pragma once

#include "core/correction.h"
#include "engine/corrections/command_context.h"

namespace lastseen {

/// Objects are given by name or id, and positions are on the location's newest map.
struct CorrectionRequest {
  CorrectionKind kind = CorrectionKind::kRename;
  std::string object;
  std::string into;       ///< Merge.
  std::string name;       ///< Rename, and perhaps split.
  std::string label;      ///< Or who has picked it up.
  std::string detection;  ///< Split.
  std::string location;   ///< Ignore, here, not there and put down.
  Region region;          ///< Ignore.
  std::optional<Vec3> position;
  std::optional<Time> time;  ///< Of those that are dated; by default now.
};

/// Checks a request, adds it to the log, and returns its id. One without a time of its own follows the newest sweep.
std::int64_t log_correction(const CommandContext& context, const CorrectionRequest& request);
/// Likewise, one correction that forgets all of these that are still listed.
std::int64_t log_forgetting(const CommandContext& context, const std::vector<ObjectId>& objects);

ObjectReference reference_to(const CommandContext& context, const Object& object);

}  // namespace lastseen
