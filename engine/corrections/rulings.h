#pragma once

#include "engine/corrections/command_context.h"

namespace lastseen {

// An operator's word on a sweep. Each adds it to the log, and returns whether that leaves work for the worker.

/// For a sweep that is held, was discarded, or overlaps nothing of its location. Unless `as_baseline` says, one that
/// was held becomes the baseline, and any other is used as it was before.
bool log_acceptance(const CommandContext& context, const std::string& id, std::optional<bool> as_baseline);
bool log_discarding(const CommandContext& context, const std::string& id);

}  // namespace lastseen
