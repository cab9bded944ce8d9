#pragma once

#include "engine/corrections/command_context.h"

namespace lastseen {

/// Takes a correction back. While a replay can reach it, all is then as if it had never been made. An older one is
/// reversed at the horizon, and sealed history stays as it is. Undoing one again changes nothing. It is refused
/// while a later one is about an object or a name that it made.
void log_undo(const CommandContext& context, std::int64_t id);

}  // namespace lastseen
