#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "perception/labels/vocabulary.h"

namespace lastseen {

/// The words of some text, in lower case and without accents.
std::vector<std::string> words_in(std::string_view text);

/// Those, and each two in a row as one word.
std::vector<std::string> with_compounds(std::vector<std::string> words);

/// One word of a question.
class Term {
 public:
  explicit Term(std::string word);

  const std::string& word() const { return word_; }
  /// The plain word for the colour that it names, if any.
  std::string_view color() const { return color_; }
  /// The kinds of thing that it may mean.
  const std::vector<const Category*>& kinds() const { return kinds_; }

  /// From 0 to 1, for the best of some words: the same, a plural, a synonym, a beginning or a slip.
  float match(const std::vector<std::string>& words);

 private:
  float match(const std::string& other) const;

  std::string word_;
  std::string_view color_;
  std::vector<const Category*> kinds_;
  std::unordered_map<std::string, float> matches_;
};

/// Such as "where", "is" and "my".
bool is_filler(const std::string& word);

/// Without fillers, unless there are no other words. "Wheel chair" is one term.
std::vector<Term> terms_of(std::string_view question);

/// A question such as "mug on the desk", in its parts.
struct PlacedWords {
  enum class Relation { kNone, kOn, kUnder, kNextTo };

  std::string thing;
  Relation relation = Relation::kNone;
  std::string landmark;
};

PlacedWords placed_words(std::string_view question);

/// The kinds in the vocabulary that a question is about, by its whole or else by its last word.
std::vector<const Category*> kinds_asked_for(const std::vector<Term>& terms);

}  // namespace lastseen
