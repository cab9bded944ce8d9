#include "perception/labels/vocabulary.h"

#include <algorithm>
#include <map>
#include <sstream>

#include "core/text.h"

namespace lastseen {

namespace {

constexpr std::string_view kVocabulary =
#include "perception/labels/vocabulary.inc"
    ;

std::vector<std::string> parts_of(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream{std::string(text)};
  for (std::string part; std::getline(stream, part, separator);) parts.emplace_back(trimmed(part));
  return parts;
}

Category category_in(std::string_view line) {
  constexpr std::array kRoles{"", "worn", "furniture", "building"};
  std::vector<std::string> columns = parts_of(line, '|');
  columns.resize(6);
  const std::vector<std::string> sizes = parts_of(columns[2], ' ');
  Category category{.word = columns[0],
                    .synonyms = parts_of(columns[3], ' '),
                    .smallest_m = static_cast<float>(parse_number(sizes.at(0)).value_or(0)),
                    .largest_m = static_cast<float>(parse_number(sizes.at(1)).value_or(0)),
                    .phrases = parts_of(columns[columns[4].empty() ? 0 : 4], ','),
                    .role = static_cast<Category::Role>(std::ranges::find(kRoles, columns[1]) - kRoles.begin())};
  for (const std::string& index : parts_of(columns[5], ' ')) category.imagenet.push_back(std::stoi(index));
  return category;
}

}  // namespace

const std::vector<Category>& categories() {
  static const std::vector<Category> kCategories = [] {
    std::vector<Category> all;
    std::ranges::transform(split_lines(trimmed(kVocabulary)), std::back_inserter(all), category_in);
    return all;
  }();
  return kCategories;
}

const Category* category_with_phrase(std::string_view phrase) {
  static const auto kByPhrase = [] {
    std::map<std::string, const Category*, std::less<>> all;
    for (const Category& category : categories()) {
      all[category.word] = &category;
      for (const std::string& each : category.phrases) all[each] = &category;
    }
    return all;
  }();
  const auto found = kByPhrase.find(phrase);
  return found != kByPhrase.end() ? found->second : nullptr;
}

Category::Role role_of(std::string_view word) {
  const Category* category = category_with_phrase(word);
  return category != nullptr ? category->role : Category::Role::kPortable;
}

std::vector<const Category*> categories_called(std::string_view word) {
  std::vector<const Category*> found;
  for (const Category& category : categories()) {
    if (category.word == word || std::ranges::count(category.synonyms, word) > 0) found.push_back(&category);
  }
  return found;
}

bool are_akin(std::string_view word, std::string_view other) {
  const auto goes_by = [](std::string_view kind, std::string_view synonym) {
    const Category* category = category_with_phrase(kind);
    return category != nullptr && std::ranges::count(category->synonyms, synonym) > 0;
  };
  return word == other || goes_by(word, other) || goes_by(other, word);
}

float weight_of(const Guess& guess, std::string_view word) {
  const auto vote = std::ranges::find(guess, word, &Vote::word);
  return vote != guess.end() ? vote->weight : 0;
}

Guess weighed_by_size(std::vector<Vote> votes, float size_m) {
  // Networks are trained on photographs, and are too sure of a robot's small, cut-out pictures.
  constexpr float kTrust = 0.9F;
  float ruled_out = 0;
  for (Vote& vote : votes) {
    const auto category = std::ranges::find(categories(), vote.word, &Category::word);
    if (size_m > 0 && category != categories().end() && !category->fits(size_m))
      ruled_out += std::exchange(vote.weight, 0);
  }
  // Half of that goes to the rest, and half to what the model has no word for.
  for (Vote& vote : votes) vote.weight *= kTrust / (1 - ruled_out / 2);
  return likeliest_of(std::move(votes));
}

}  // namespace lastseen
