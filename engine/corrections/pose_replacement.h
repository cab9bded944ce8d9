#pragma once

#include "engine/corrections/command_context.h"

namespace lastseen {

/// Gives a stored sweep other poses, on the map that it was sent in, and has it processed again. `poses` has one for
/// each frame that was sent, or for each that was kept. Returns whether that leaves work for the worker.
bool log_new_poses(const CommandContext& context, const std::string& id, const std::vector<std::optional<Pose>>& poses);

/// Grows whenever the poses of stored sweeps come to mean something else: when they are replaced, or a map moves.
std::int64_t pose_revision(Database& database);

}  // namespace lastseen
