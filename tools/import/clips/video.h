#pragma once

#include "tools/import/clips/footage.h"

namespace lastseen {

/// It is decoded by the programs ffprobe and ffmpeg, so that only those who import videos need their many libraries.
Footage open_video(const fs::path& file, const FootageOptions& options);

}  // namespace lastseen
