#include "perception/networks/word_pieces.h"

#include <algorithm>
#include <protozero/pbf_reader.hpp>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

WordPieces::WordPieces(const fs::path& path) {
  using protozero::pbf_wire_type;
  const std::string bytes = read_file(path);
  try {
    for (protozero::pbf_reader model(bytes); model.next(1, pbf_wire_type::length_delimited); ++count_) {
      std::string text;
      float score = 0;
      for (protozero::pbf_reader piece = model.get_message(); piece.next();) {
        if (piece.tag_and_type() == protozero::tag_and_type(1, pbf_wire_type::length_delimited)) {
          text = piece.get_string();
        } else if (piece.tag_and_type() == protozero::tag_and_type(2, pbf_wire_type::fixed32)) {
          score = piece.get_float();
        } else {
          piece.skip();
        }
      }
      if (text == "</s>") end_id_ = count_;
      pieces_[text] = {count_, score};
    }
  } catch (const protozero::exception&) {
    end_id_ = -1;
  }
  if (end_id_ < 0) fail(Fault::kInvalid, "{} is not a SentencePiece model", printable(path.string()));
}

std::vector<int> WordPieces::ids_of(std::string_view text) const {
  constexpr std::size_t kLongestPiece = 48;
  constexpr float kSkippedByte = -100;
  std::string marked;
  for (const std::string_view word : split_words(text)) marked.append("▁").append(word);

  struct Ending {
    float score = 0;
    std::size_t start = 0;
    int id = -1;
  };
  std::vector<Ending> best(marked.size() + 1);
  for (std::size_t end = 1; end <= marked.size(); ++end) {
    best[end] = {best[end - 1].score + kSkippedByte, end - 1};
    for (std::size_t start = end - std::min(end, kLongestPiece); start < end; ++start) {
      const auto piece = pieces_.find(marked.substr(start, end - start));
      if (piece != pieces_.end() && best[start].score + piece->second.second > best[end].score)
        best[end] = {best[start].score + piece->second.second, start, piece->second.first};
    }
  }
  std::vector<int> ids;
  for (std::size_t end = marked.size(); end > 0; end = best[end].start) {
    if (best[end].id >= 0) ids.push_back(best[end].id);
  }
  std::ranges::reverse(ids);
  return ids;
}

}  // namespace lastseen
