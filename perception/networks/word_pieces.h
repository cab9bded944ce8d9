#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "core/file.h"

namespace lastseen {

/// A SentencePiece unigram model, without its Unicode normalisation. Debian's library for it holds a copy of protobuf
/// that crashes beside OpenCV's.
class WordPieces {
 public:
  explicit WordPieces(const fs::path& path);

  int count() const { return count_; }
  int end_id() const { return end_id_; }
  /// The likeliest way to spell some text. What no piece spells is left out.
  std::vector<int> ids_of(std::string_view text) const;

 private:
  std::unordered_map<std::string, std::pair<int, float>> pieces_;  ///< With id and log probability.
  int count_ = 0;
  int end_id_ = -1;
};

}  // namespace lastseen
