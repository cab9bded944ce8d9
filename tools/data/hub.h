#pragma once

#include <string>

#include "core/file.h"

namespace lastseen {

/// A file of a model's main branch on Hugging Face: from the cache of its own tools, or else downloaded into `folder`.
/// It heeds HF_ENDPOINT, HF_TOKEN, HF_TOKEN_PATH, HF_HOME, HF_HUB_CACHE, HF_HUB_OFFLINE and HF_HUB_DOWNLOAD_TIMEOUT.
fs::path fetch_from_hub(const std::string& repository, const std::string& file, const fs::path& folder);

}  // namespace lastseen
