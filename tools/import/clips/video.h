#pragma once

#include "tools/import/clips/footage.h"

namespace lastseen {

Footage open_video(const fs::path& file, const FootageOptions& options);

}  // namespace lastseen
