#include "engine/search/word_scorer.h"

#include <fmt/ranges.h>

#include "core/error.h"
#include "core/text.h"
#include "storage/log/names.h"

namespace lastseen {
namespace {

float as_color(const Term& term, const Track& track) {
  if (term.color().empty()) return 0;
  const Guess colors = track.color.fused();
  const auto vote = std::ranges::find(colors, term.color(), &Vote::word);
  return vote == colors.end() ? 0 : 0.95F * std::sqrt(vote->weight);
}

}  // namespace

void check_words(const std::string& text) {
  constexpr std::size_t kMaxTerms = 16;
  if (const std::size_t count = terms_of(text).size(); count == 0 || count > kMaxTerms || text.size() > 400)
    fail(Fault::kMalformed, "a search needs from 1 to {} words, unlike {}", kMaxTerms, quote(text));
}

void WordScorer::Given::add(const std::string& key, const std::string& value) {
  const std::string plain = lowered(value);
  if (plain == "no" || plain == "false") return;
  std::ranges::move(words_in(value), std::back_inserter(values));
  std::ranges::move(words_in(key), std::back_inserter(plain == "yes" || plain == "true" ? values : keys));
}

WordScorer::WordScorer(const Queries& queries, const std::string& text)
    : queries_(queries), words_(words_in(text)), terms_(terms_of(text)), names_(names_by_tag(queries.database())) {
  for (std::size_t i = 1; i < terms_.size(); ++i) compounds_.emplace_back(terms_[i - 1].word() + terms_[i].word());
  Words asked;
  std::ranges::transform(terms_, std::back_inserter(asked), &Term::word);
  if (asked.size() > 1) phrased_ = category_with_phrase(fmt::format("{}", fmt::join(asked, " ")));
  for (const auto& [bearer, attributes] : all_attributes(queries.database())) {
    for (const auto& [key, value] : attributes) given_[queries.belief().survivor_of(bearer)].add(key, value);
  }
  for (const auto& [marker, bearer] : queries.belief().markers())
    given_[queries.belief().survivor_of(bearer)].add("tag", marker);
  for (const auto& room : queries.belief().rooms())
    rooms_.push_back(words_in(queries.locations().head_of(room->location).name));
  only_qualifies_ = std::ranges::all_of(terms_, [&](Term& term) {
    return !term.color().empty() ||
           std::ranges::any_of(rooms_, [&](const auto& room) { return term.match(room) == 1; });
  });
}

float WordScorer::score(const Object& object, bool picture_differs) {
  const Track& track = object.likeliest();
  const Vote label = queries_.label_of(object);
  const bool by_models = object.label.empty() && track.label.empty() && label.word == category_of(object).word;
  Guess category = by_models ? track.category.fused() : Guess{label};
  if (by_models && picture_differs) {
    const bool asked =
        std::ranges::any_of(terms_, [&](Term& term) { return term.match(words_in(label.word)) >= 0.95F; });
    category = asked ? Guess{label} : label.word.empty() ? Guess() : Guess{{"", 1}};
  }
  static const Given kNone;
  const auto found = given_.find(object.id);
  const Given& given = found == given_.end() ? kNone : found->second;
  if (object.name.empty()) return score_as(object, {}, given, category);
  float best = 0;
  for (const Object* part : queries_.belief().with_merged(object.id)) {
    if (const auto named = names_.find(part->name); named != names_.end())
      best = std::max(best, score_as(object, words_in(named->second), given, category));
  }
  return best;
}

float WordScorer::score_as(const Object& object, const Words& name, const Given& given, const Guess& category) {
  if (!name.empty() && (name == words_ || std::ranges::equal(name, terms_, {}, {}, &Term::word))) return 1;
  const Track& track = object.likeliest();
  const Words called = with_compounds(name);
  const auto as_thing = [&](Term& term) {
    return std::max({term.match(called), as_category(term, category, track), 0.9F * term.match(given.values)});
  };
  std::vector<float> whats;
  std::ranges::transform(terms_, std::back_inserter(whats), as_thing);
  for (std::size_t i = 0; i < compounds_.size(); ++i) {
    if (const float joined = as_thing(compounds_[i]); joined > 0.8F)
      std::tie(whats[i], whats[i + 1]) = std::pair(std::max(whats[i], joined), std::max(whats[i + 1], joined));
  }

  float product = 1;
  bool is_the_thing = only_qualifies_;
  std::vector<float> fits;
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    Term& term = terms_[i];
    // In "room 12", the number is a room's.
    const bool may_be_its_number = name.empty() && terms_.size() > 1 && (i == 0 || terms_[i - 1].word() != "room");
    if (may_be_its_number && parse_integer(term.word()) == object.id) {
      is_the_thing = true;  // As in its title.
      product *= 4;
      continue;
    }
    fits.push_back(std::max(
        {whats[i], as_color(term, track), 0.8F * term.match(given.keys), 0.6F * term.match(rooms_[track.room()])}));
    is_the_thing |= whats[i] > 0 && term.color().empty();
    // Light changes colours, so the wrong one counts against an object less than another wrong word.
    product *= std::max(fits.back(), term.color().empty() || only_qualifies_ ? 0.01F : 0.1F);
  }
  if (!is_the_thing) return 0;
  const float whole = std::min(0.95F * std::pow(product, 1 / static_cast<float>(terms_.size())), 0.99F);
  return name.empty() ? whole : std::max(whole, score_in_part(name, fits));
}

float WordScorer::score_in_part(const Words& name, const std::vector<float>& fits) {
  const auto is_unmet = [](float fit) { return fit <= 0.1F; };
  if (std::ranges::count_if(fits, is_unmet) != 1) return 0;
  const Term& extra = terms_[std::ranges::find_if(fits, is_unmet) - fits.begin()];
  if (!extra.color().empty() || parse_integer(extra.word())) return 0;
  const auto is_asked = [&](const std::string& word) {
    return std::ranges::any_of(terms_, [&](Term& term) { return term.match(Words{word}) > 0.8F; });
  };
  if (std::ranges::all_of(name, is_asked)) return 0.75F;
  // "Remote control" is only another word for a remote, while "Ann's mug" is not "Bob's mug".
  if (phrased_ != nullptr && std::ranges::count(name, phrased_->word) > 0) return 0.75F;
  return std::ranges::any_of(name, is_asked) ? 0.35F : 0;
}

float WordScorer::as_category(Term& term, const Guess& category, const Track& track) {
  float best = 0;
  for (const Vote& vote : category) {
    const auto [words, added] = label_words_.try_emplace(vote.word);
    if (added) words->second = with_compounds(words_in(vote.word));
    best = std::max(best, term.match(words->second) * 0.95F * std::sqrt(vote.weight));
    if (phrased_ != nullptr && phrased_->word == vote.word) best = std::max(best, 0.85F * std::sqrt(vote.weight));
  }
  // What has no known kind may be anything of the right size, which counts once another word fits.
  if (!category.empty() && category.front().weight >= kLikelyCategory) return best;
  if (term.word() == "object" || term.word() == "thing") return 0.9F;
  const auto fits = [&](const Category* kind) { return kind->fits(static_cast<float>(track.size.maxCoeff())); };
  return std::max(best, std::ranges::any_of(term.kinds(), fits) ? 0.1F : 0);
}

}  // namespace lastseen
