#pragma once

#include "core/file.h"
#include "formats/limits.h"

namespace lastseen {

/// For tools, which leave it to the daemon to say what is too much.
constexpr Limits kGenerousLimits{.body_bytes = 1'000'000'000'000,
                                 .frames = 1'000'000,
                                 .image_pixels = 1'000'000'000,
                                 .json_bytes = 1'000'000'000,
                                 .detections = 1'000'000,
                                 .feature_components = 1'000'000};

/// The body to upload for a file, or for a folder with sweep.json, which becomes an archive in `scratch` of that and
/// the images that it names.
File sweep_body(const fs::path& path, const fs::path& scratch);

}  // namespace lastseen
