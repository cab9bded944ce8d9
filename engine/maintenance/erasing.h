#pragma once

#include "engine/corrections/command_context.h"
#include "storage/admin/jobs.h"

namespace lastseen {

/// The first half of a job: it changes the log, and has the belief rebuilt. The context's belief must be up to date.
void begin_job(const CommandContext& context, const Job& job);

/// The second half, with the belief that came of it: it removes what that no longer refers to.
void finish_job(const CommandContext& context, const Job& job);

}  // namespace lastseen
