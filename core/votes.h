#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace lastseen {

struct Vote {
  std::string word;
  float weight = 0;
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
struct Poll {
  std::vector<Vote> scores;  ///< The mean log odds against a word that was not guessed, greatest first.
  float count = 0;

  void add(const Guess& guess);
  void absorb(const Poll& other);
  Guess fused() const;
  /// The likeliest word, or an empty one.
  std::string_view leader() const { return scores.empty() ? std::string_view() : scores.front().word; }

 private:
  void mix(const std::vector<Vote>& others, float worth);
};

}  // namespace lastseen
