#include "engine/search/words.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "core/text.h"
#include "perception/labels/color_words.h"

namespace lastseen {

namespace {

bool is_plural_of(const std::string& plural, const std::string& singular) {
  return singular.size() > 2 && (plural == singular + "s" || plural == singular + "es");
}

/// One letter is added, dropped or changed, or two are swapped.
bool is_slip_for(std::string_view a, std::string_view b) {
  if (a.size() > b.size()) std::swap(a, b);
  if (a.size() < 3 || b.size() > a.size() + 1) return false;
  const std::size_t at = std::ranges::mismatch(a, b).in1 - a.begin();
  if (a.size() < b.size()) return a.substr(at) == b.substr(at + 1);
  if (at == a.size()) return true;
  const bool swapped =
      at + 1 < a.size() && a[at] == b[at + 1] && a[at + 1] == b[at] && a.substr(at + 2) == b.substr(at + 2);
  return swapped || (a.size() > 4 && a.substr(at + 1) == b.substr(at + 1));
}

}  // namespace

bool is_filler(const std::string& word) {
  constexpr std::array kFiller{"a",    "an", "any",     "are", "at",  "closest",  "find", "how",   "in",    "is",
                               "many", "my", "nearest", "of",  "our", "probably", "the",  "there", "where", "wheres"};
  return std::ranges::count(kFiller, word) > 0;
}

std::vector<std::string> words_in(std::string_view text) {
  std::string plain = unaccented(text);
  for (std::size_t at = 0; (at = plain.find("’", at)) != std::string::npos;) plain.erase(at, 3);
  std::vector<std::string> words(1);
  for (const char c : plain) {
    if (static_cast<unsigned char>(c) >= 0x80 || std::isalnum(c) != 0) {
      words.back() += c;
    } else if (c != '\'' && !words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

std::vector<std::string> with_compounds(std::vector<std::string> words) {
  for (std::size_t i = 1, count = words.size(); i < count; ++i) {
    if (!parse_integer(words[i])) words.push_back(words[i - 1] + words[i]);
  }
  return words;
}

Term::Term(std::string word)
    : word_(std::move(word)), color_(plain_color_word(word_)), kinds_(categories_called(word_)) {
  if (kinds_.empty() && word_.ends_with('s')) kinds_ = categories_called(word_.substr(0, word_.size() - 1));
}

float Term::match(const std::string& other) const {
  if (other == word_) return 1;
  if (is_plural_of(other, word_) || is_plural_of(word_, other)) return 0.95F;
  if (!color_.empty()) return plain_color_word(other) == color_ ? 0.9F : 0;
  for (const Category* kind : kinds_) {
    if (kind->word == other) return 0.9F;
    if (std::ranges::count(kind->synonyms, other) > 0) return kind->word == word_ ? 0.85F : 0.6F;
  }
  // A number, or a word that means something as it stands, is no slip.
  if (!kinds_.empty() || parse_integer(word_)) return 0;
  if (word_.size() >= 3 && other.starts_with(word_)) return 0.75F;
  return is_slip_for(word_, other) ? 0.7F : 0;
}

float Term::match(const std::vector<std::string>& words) {
  float best = 0;
  for (const std::string& other : words) {
    const auto [known, added] = matches_.try_emplace(other);
    if (added) known->second = match(other);
    best = std::max(best, known->second);
  }
  return best;
}

std::vector<Term> terms_of(std::string_view question) {
  std::vector<std::string> words = words_in(question);
  if (!std::ranges::all_of(words, is_filler)) std::erase_if(words, is_filler);
  std::vector<Term> terms;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool joins = i + 1 < words.size() && !Term(words[i] + words[i + 1]).kinds().empty();
    terms.emplace_back(joins ? words[i] + words[i + 1] : words[i]);
    i += joins ? 1 : 0;
  }
  return terms;
}

PlacedWords placed_words(std::string_view question) {
  using enum PlacedWords::Relation;
  constexpr std::array kPhrases{std::pair(" on top of ", kOn),   std::pair(" on ", kOn),
                                std::pair(" under ", kUnder),    std::pair(" beneath ", kUnder),
                                std::pair(" next to ", kNextTo), std::pair(" near ", kNextTo),
                                std::pair(" beside ", kNextTo),  std::pair(" by ", kNextTo)};
  const std::string plain = fmt::format("{}", fmt::join(words_in(question), " "));
  for (const auto& [phrase, relation] : kPhrases) {
    if (const std::size_t at = plain.find(phrase); at != std::string::npos)
      return {plain.substr(0, at), relation, plain.substr(at + std::strlen(phrase))};
  }
  return {std::string(question)};
}

std::vector<const Category*> kinds_asked_for(const std::vector<Term>& terms) {
  std::string whole;
  for (const Term& term : terms) whole += (whole.empty() ? "" : " ") + term.word();
  for (const std::string& words : {whole, terms.back().word()}) {
    if (const Category* kind = category_with_phrase(words)) return {kind};
  }
  return terms.back().kinds();
}

}  // namespace lastseen
