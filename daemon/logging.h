#pragma once

#include "daemon/settings.h"

namespace lastseen {

/// Sends the log to standard error, in the format and from the level that the settings give.
void start_logging(const Settings& settings);

}  // namespace lastseen
