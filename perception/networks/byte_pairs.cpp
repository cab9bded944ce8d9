#include "perception/networks/byte_pairs.h"

#include <algorithm>
#include <numeric>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {

namespace {

/// The first ids are the bytes, and the next are the bytes at the end of a word.
constexpr int kByteCount = 256;

bool stands_for_itself(int byte) { return (byte > 32 && byte < 127) || (byte > 160 && byte != 173); }

/// The bytes in the order of their ids.
std::vector<int> bytes_by_id() {
  std::vector<int> bytes(kByteCount);
  std::iota(bytes.begin(), bytes.end(), 0);
  std::stable_partition(bytes.begin(), bytes.end(), stands_for_itself);
  return bytes;
}

std::int64_t pair_key(int first, int second) { return (std::int64_t{first} << 32U) + second; }

enum class CharacterClass { kLetter, kDigit, kMark };

CharacterClass class_of(unsigned char c) {
  if (std::isdigit(c) != 0) return CharacterClass::kDigit;
  return c > 127 || std::isalpha(c) != 0 ? CharacterClass::kLetter : CharacterClass::kMark;
}

}  // namespace

BytePairs::BytePairs(const fs::path& merges) : count_(2 * kByteCount) {
  // The file writes each byte as a character: itself if that prints, and else one from U+0100 on.
  std::unordered_map<std::string, int> ids;
  int stand_in = kByteCount;
  for (int id = 0; const int byte : bytes_by_id()) {
    const int code = stands_for_itself(byte) ? byte : stand_in++;
    const std::string text =
        code < 128 ? std::string(1, static_cast<char>(code))
                   : std::string{static_cast<char>(0xC0 + code / 64), static_cast<char>(0x80 + code % 64)};
    ids[text] = id;
    ids[text + "</w>"] = kByteCount + id++;
  }
  const std::string text = read_text_file(merges, 1U << 24U);
  for (const std::string_view line : split_lines(text)) {
    const std::vector<std::string_view> parts = split_words(line);
    if (parts.empty() || line.starts_with("#version")) continue;
    const auto first = ids.find(std::string(parts.front()));
    const auto second = ids.find(std::string(parts.back()));
    if (parts.size() != 2 || first == ids.end() || second == ids.end())
      fail(Fault::kInvalid, "{} is not the merges.txt of a CLIP tokenizer", printable(merges.string()));
    merges_[pair_key(first->second, second->second)] = count_;
    ids[first->first + second->first] = count_++;
  }
}

std::vector<int> BytePairs::merged(std::vector<int> ids) const {
  while (true) {
    std::pair<int, std::size_t> earliest(count_, 0);
    for (std::size_t i = 0; i + 1 < ids.size(); ++i) {
      const auto merge = merges_.find(pair_key(ids[i], ids[i + 1]));
      if (merge != merges_.end()) earliest = std::min(earliest, {merge->second, i});
    }
    if (earliest.first == count_) return ids;
    ids[earliest.second + 1] = earliest.first;
    ids.erase(ids.begin() + static_cast<std::ptrdiff_t>(earliest.second));
  }
}

std::vector<int> BytePairs::ids_of(std::string_view text) const {
  const std::vector<int> bytes = bytes_by_id();
  const std::string plain = lowered(text);
  std::vector<int> ids;
  for (const std::string_view word : split_words(plain)) {
    // A piece is a run of letters, a run of marks or one digit.
    std::vector<int> piece;
    for (std::size_t i = 0; i < word.size(); ++i) {
      piece.push_back(static_cast<int>(std::ranges::find(bytes, static_cast<unsigned char>(word[i])) - bytes.begin()));
      const CharacterClass kind = class_of(word[i]);
      if (i + 1 < word.size() && kind == class_of(word[i + 1]) && kind != CharacterClass::kDigit) continue;
      piece.back() += kByteCount;
      std::ranges::copy(merged(std::move(piece)), std::back_inserter(ids));
      piece = {};
    }
  }
  return ids;
}

}  // namespace lastseen
