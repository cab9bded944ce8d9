#pragma once

#include "engine/corrections/command_context.h"
#include "storage/log/sweeps.h"

namespace lastseen {

/// Throws, with the reason, if a sweep cannot be given that time.
void check_retiming(const SweepRecord& sweep, Time time, Time sealed);
/// Does all the jobs that move a sweep or a clip in the log, since one of them alone might seal the others. Each is as
/// if it had come with its new time. One whose check no longer passes is left out.
void retime_sweeps(const CommandContext& context);

}  // namespace lastseen
