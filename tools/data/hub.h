#pragma once

#include <optional>

#include "core/file.h"

namespace lastseen {

/// A repository on Hugging Face, at a branch or a commit.
struct HubRepository {
  std::string name;
  std::string revision = "main";
};

/// One of its files: from the cache of the huggingface_hub library if it is there, and else downloaded into `folder`.
/// A broken download is tried again, and goes on from the part that `folder` holds. Nothing if there is no such file.
std::optional<fs::path> fetch_from_hub(const HubRepository& repository, const std::string& file,
                                       const fs::path& folder);

}  // namespace lastseen
