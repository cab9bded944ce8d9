#pragma once

#include "tools/client/command_line.h"

namespace lastseen {

/// where, history, objects, name and picture.
void add_object_commands(const Command& root, Context& context);
/// upload and sweeps.
void add_sweep_commands(const Command& root, Context& context);
/// status, locations and events.
void add_site_commands(const Command& root, Context& context);

}  // namespace lastseen
