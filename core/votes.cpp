#include "core/votes.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.h"

namespace lastseen {

namespace {

constexpr std::size_t kMaxVotes = 4;
/// What a guess leaves open is shared among this many words.
constexpr float kOtherWords = 30;

void keep_greatest(std::vector<Vote>& votes) {
  std::ranges::stable_sort(votes, std::greater(), &Vote::weight);
  votes.resize(std::min(votes.size(), kMaxVotes));
}

}  // namespace

bool means_person(std::string_view label) {
  constexpr std::array kWords{"person", "people", "human", "pedestrian", "person_sitting",
                              "man",    "woman",  "child", "cyclist",    "rider"};
  return !label.empty() && std::ranges::count(kWords, lowered(label)) > 0;
}

bool is_person(const Guess& category) {
  return !category.empty() && category.front().word == kPerson && category.front().weight > 0.5F;
}

Guess likeliest_of(std::vector<Vote> votes) {
  std::erase_if(votes, [](const Vote& vote) { return !(vote.weight >= 0.02F); });
  keep_greatest(votes);
  return votes;
}

void Poll::add(const Guess& guess) {
  if (guess.empty()) return;
  float rest = 1;
  for (const Vote& vote : guess) rest -= vote.weight;
  std::vector<Vote> odds = guess;
  for (Vote& score : odds) score.weight = std::log1p(kOtherWords * score.weight / std::max(rest, 0.03F));
  mix(odds, 1);
}

void Poll::absorb(const Poll& other) {
  if (other.count > 0) mix(other.scores, other.count);
}

void Poll::mix(const std::vector<Vote>& others, float worth) {
  constexpr float kMemory = 20;
  const float share = worth / (count + worth);
  count = std::min(count + worth, kMemory);
  for (Vote& own : scores) own.weight *= 1 - share;
  for (const Vote& score : others) {
    const auto own = std::ranges::find(scores, score.word, &Vote::word);
    (own != scores.end() ? *own : scores.emplace_back(Vote{score.word, 0})).weight += share * score.weight;
  }
  keep_greatest(scores);
}

Guess Poll::fused() const {
  const float independent = 2 * count / (count + 1);
  Guess guess = scores;
  float total = kOtherWords - static_cast<float>(guess.size());
  for (Vote& vote : guess) total += vote.weight = std::exp(independent * vote.weight);
  for (Vote& vote : guess) vote.weight /= total;
  return guess;
}

}  // namespace lastseen
