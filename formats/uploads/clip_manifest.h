#pragma once

#include "core/clip.h"
#include "formats/text/json.h"
#include "formats/uploads/manifest.h"

namespace lastseen {

/// Reads `clip.json` into a manifest's `clip`. Its images are known by name only.
Manifest read_clip_manifest(const Json& document, const Limits& limits);

}  // namespace lastseen
