#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lastseen {

struct Vote {
  std::string word;
  float weight = 0;

  void serialize(auto& archive) { archive(word, weight); }
};

/// Words with their probabilities, likeliest first. What is left of 1 belongs to all other words.
using Guess = std::vector<Vote>;

/// The category of what must never become an object.
constexpr std::string_view kPerson = "person";

/// Whether a label, in any case, is a word for a person.
bool means_person(std::string_view label);
bool is_person(const Guess& category);

/// The likeliest few of some words whose weights are probabilities.
Guess likeliest_of(std::vector<Vote> votes);

/// Guesses about one thing, fused over its sightings. They err together, so that all of them count for two at most.
class Poll {
 public:
  void add(const Guess& guess);
  void absorb(const Poll& other);
  Guess fused() const;
  /// The likeliest word, or an empty one.
  std::string_view leader() const { return scores_.empty() ? std::string_view() : scores_.front().word; }

  void serialize(auto& archive) { archive(scores_, count_); }

 private:
  void mix(const std::vector<Vote>& scores, float count);

  std::vector<Vote> scores_;  ///< The mean log odds against a word that was not guessed, greatest first.
  float count_ = 0;
};

}  // namespace lastseen
