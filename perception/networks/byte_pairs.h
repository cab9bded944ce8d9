#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "core/file.h"

namespace lastseen {

/// CLIP's byte-pair encoding. Its whole vocabulary follows from the list of merges.
class BytePairs {
 public:
  explicit BytePairs(const fs::path& merges);

  int start_id() const { return count_; }
  int end_id() const { return count_ + 1; }
  /// In lower case. All that is not ASCII counts as letters, and an apostrophe as any other mark.
  std::vector<int> ids_of(std::string_view text) const;

 private:
  std::vector<int> merged(std::vector<int> ids) const;

  std::unordered_map<std::int64_t, int> merges_;  ///< By the two ids. The earlier a merge, the lower its id.
  int count_ = 0;
};

}  // namespace lastseen
