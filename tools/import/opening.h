#pragma once

#include "tools/import/recording.h"

namespace lastseen {

/// The visits in a file, a folder, or the folders below one, whose layouts are known by their names.
std::vector<Recording> open_recordings(const fs::path& path, const RecordingOptions& options);

}  // namespace lastseen
