#pragma once

#include <string>
#include <vector>

#include "core/file.h"

namespace lastseen {

struct Verification {
  std::int64_t sweeps = 0;
  std::int64_t images = 0;
  std::vector<std::string> problems;
};

/// Reads all of a data folder and changes none of it. A daemon may be using it.
Verification verify_folder(const fs::path& folder);

}  // namespace lastseen
