#include "engine/search/search.h"

#include "engine/common/descriptions.h"
#include "engine/queries/lookup.h"
#include "engine/search/surroundings.h"
#include "engine/search/word_scorer.h"

namespace lastseen {

namespace {

using Match = Matches::Match;

/// Below this, an object is not listed.
constexpr float kLeastScore = 0.15F;
/// A doubtful find with this confidence is searched like an object, though it is only ever a candidate.
constexpr float kPlausibleFind = 0.4F;

/// What a detector model found but doubts, and which is still there.
bool is_doubtful_find(const Object& object) {
  const Track& track = object.likeliest();
  return object.standing == Standing::kListed && track.existence == 1 && track.is_only_suspected() &&
         track.stay_state == StayState::kOpen;
}

std::vector<Match> all_real(const Belief& belief, bool with_doubtful_finds = false) {
  std::vector<Match> matches;
  for (const auto& [id, entry] : belief.objects()) {
    if (is_real(*entry.object) || (with_doubtful_finds && is_doubtful_find(*entry.object)))
      matches.push_back({entry.object});
  }
  return matches;
}

/// For each object, the greatest cosine of a vector with its latest stays.
std::vector<float> best_cosines(const Queries& queries, const std::vector<Match>& matches,
                                const std::string& descriptor, Eigen::VectorXf Embedding::*part,
                                const Eigen::VectorXf& vector) {
  std::vector<StayId> stays;
  std::vector<std::size_t> owners;
  for (std::size_t i = 0; i < matches.size(); ++i) {
    for (const StayId stay : matches[i].object->likeliest().exemplars) {
      stays.push_back(stay);
      owners.push_back(i);
    }
  }
  const std::vector<float> cosines = queries.vectors().compare(queries.database(), descriptor, stays, part, vector);
  std::vector<float> best(matches.size(), -1);
  for (std::size_t i = 0; i < stays.size(); ++i) best[owners[i]] = std::max(best[owners[i]], cosines[i]);
  return best;
}

/// The first must lead the second by the factor `lead`.
Matches ranked(std::vector<Match> matches, std::size_t limit, float lead) {
  std::erase_if(matches, [](const Match& match) { return match.score < kLeastScore; });
  const std::size_t count = matches.size();
  const auto sorted = matches.begin() + static_cast<std::ptrdiff_t>(std::min(count, limit + 1));
  std::ranges::partial_sort(matches, sorted, {},
                            [](const Match& match) { return std::pair(-match.score, match.object->serial); });
  const bool rivalled =
      count > 1 && (matches[0].score < 1 || matches[1].score == 1) && matches[0].score < lead * matches[1].score;
  const bool ambiguous = count > 0 && (matches[0].score < kSureScore || rivalled);
  matches.resize(std::min(count, limit));
  return {std::move(matches), count, ambiguous};
}

// Leads are in log odds, against the best that the vocabulary offers for a picture.
constexpr float kLeastLead = -0.5F;
constexpr float kLeastLeadOfItsKind = -3;
constexpr float kHopelessLogit = -10.5F;

/// A thing that is labelled as the kind that was asked for needs less of a lead, and a doubtful find more.
float score_of_picture(float lead, bool of_that_kind, bool is_plausible) {
  const float chance = 1 / (1 + std::exp(-lead));
  if (!is_plausible)
    return lead > (of_that_kind ? kLeastLeadOfItsKind / 2 : kLeastLead + 1) ? 0.2F + 0.25F * chance : 0;
  if (of_that_kind && lead > kLeastLeadOfItsKind) return 0.45F + 0.45F * chance;
  return lead > kLeastLead ? 0.85F * chance : 0;
}

/// What is elsewhere is still offered, but never as the one.
float fit_of_place(const Surroundings& around, PlacedWords::Relation relation, WordScorer& landmarks) {
  using enum PlacedWords::Relation;
  float fit = 0.3F;
  for (const auto& [own, landmark] : {std::pair(kOn, around.on), {kUnder, around.under}, {kNextTo, around.next_to}}) {
    if (landmark != nullptr && landmarks.score(*landmark) >= 0.4F)
      fit = std::max(fit, own == relation ? 0.99F : relation == kNextTo ? 0.8F : 0.45F);
  }
  return fit;
}

bool was_last_seen_among(const Queries& queries, const Object& object, const std::set<LocationId>& heads) {
  const LocationId seen = queries.belief().rooms()[object.likeliest().room()]->location;
  return heads.contains(queries.locations().head_of(seen).id);
}

/// What was last seen elsewhere is offered only if nothing there fits, and never as the one.
void narrow_to(const Queries& queries, const std::set<LocationId>& heads, std::vector<Match>& matches) {
  const auto is_there = [&](const Match& match) { return was_last_seen_among(queries, *match.object, heads); };
  const bool any =
      std::ranges::any_of(matches, [&](const Match& match) { return match.score >= kSureScore && is_there(match); });
  for (Match& match : matches) match.score *= is_there(match) ? 0.99F : any ? 0 : 0.3F;
}

}  // namespace

WordQuestion::WordQuestion(const Describer& describer, std::string text, const LocationTable& locations)
    : describer_(describer), text_(std::move(text)) {
  check_words(text_);
  scope_ = scope_of(text_, locations);
  words_ = placed_words(scope_.rest);
  std::vector<std::string> words;
  for (const Term& term : terms_of(words_.thing)) words.push_back(term.word());
  meaning_ = describer.meaning_of(fmt::format("{}", fmt::join(words, " ")));
}

std::vector<Match> WordQuestion::things(const Queries& queries) const {
  std::vector<Match> matches = all_real(queries.belief(), meaning_.size() > 0);
  WordScorer scorer(queries, words_.thing);
  const std::string descriptor = describer_.descriptor();
  const std::vector<const Category*> kinds = kinds_asked_for(terms_of(words_.thing));
  const std::vector<float> cosines = meaning_.size() > 0
                                         ? best_cosines(queries, matches, descriptor, &Embedding::meaning, meaning_)
                                         : std::vector<float>(matches.size(), -1);
  for (std::size_t i = 0; i < matches.size(); ++i) {
    const Object& object = *matches[i].object;
    const Track& track = object.likeliest();
    const auto size_m = static_cast<float>(track.size.maxCoeff());
    const bool may_fit =
        caption_logit(cosines[i]) > kHopelessLogit &&
        (kinds.empty() || std::ranges::any_of(kinds, [&](const Category* kind) { return kind->fits(size_m); }));
    float lead = -100;
    for (const StayId stay : may_fit ? track.exemplars : std::vector<StayId>()) {
      if (const auto embedding = find_embedding(queries.database(), stay, descriptor))
        lead = std::max(lead, describer_.lead_of(meaning_, embedding->meaning, size_m));
    }
    const bool of_that_kind =
        std::ranges::any_of(kinds, [&](const Category* kind) { return kind->word == track.category.leader(); });
    const bool is_plausible = is_real(object) || track.confidence > kPlausibleFind;
    const float by_picture = score_of_picture(lead, of_that_kind, is_plausible);
    const float by_words = is_plausible ? scorer.score(object, cosines[i] > -1 && lead < kLeastLeadOfItsKind) : 0;
    matches[i].score =
        by_words == 1 ? 1 : std::min(std::max(by_words, by_picture) + 0.05F * std::min(by_words, by_picture), 0.99F);
    if (is_plausible && !is_real(object) && matches[i].score > kLeastScore)
      matches[i].score = kLeastScore + (kSureScore - kLeastScore) * matches[i].score;
  }
  return matches;
}

Matches WordQuestion::answer(const Queries& queries, std::size_t limit) const {
  std::vector<Match> matches = things(queries);
  if (words_.relation != PlacedWords::Relation::kNone) {
    WordScorer landmarks(queries, words_.landmark);
    for (Match& match : matches) {
      if (match.score >= kLeastScore)
        match.score *= fit_of_place(surroundings_of(queries, *match.object), words_.relation, landmarks);
    }
  }
  if (!scope_.heads.empty()) narrow_to(queries, scope_.heads, matches);
  if (words_.thing != text_) {  // A name may have such words in it.
    WordScorer whole(queries, text_);
    for (Match& match : matches) {
      const float score = match.object->name.empty() ? 0 : whole.score(*match.object);
      if (score > 0.8F) match.score = std::max(match.score, score);
    }
  }
  if (const Object* meant = find_object(queries.database(), queries.belief(), trimmed(text_))) {
    for (Match& match : matches) match.score = match.object == meant ? 1 : std::min(match.score, 0.99F);
  }
  const bool elsewhere =
      scope_.comes_last && std::ranges::none_of(matches, [&](const Match& match) {
        return match.score >= kSureScore ||
               (match.score >= kLeastScore && was_last_seen_among(queries, *match.object, scope_.heads));
      });
  Matches best = ranked(std::move(matches), limit, 1.18F);
  best.elsewhere = elsewhere && best.count > 0;
  return best;
}

PictureQuestion::PictureQuestion(const Describer& describer, std::string_view bytes, const Limits& limits)
    : descriptor_(describer.descriptor()) {
  look_ = describer.looks_of({subject_of_photo(bytes, limits)}).row(0);
}

Matches PictureQuestion::answer(const Queries& queries, std::size_t limit) const {
  if (const std::int64_t left = count_described_otherwise(queries.database(), descriptor_); left > 0)
    fail(Fault::kBusy, "the models have changed, and {} stays are still to be described; search by picture after that",
         left);
  std::vector<Match> matches = all_real(queries.belief());
  const std::vector<float> cosines = best_cosines(queries, matches, descriptor_, &Embedding::look, look_);
  // Unrelated things have a cosine of about a half.
  for (std::size_t i = 0; i < matches.size(); ++i) matches[i].score = std::clamp(2 * cosines[i] - 1, 0.0F, 0.99F);
  return ranked(std::move(matches), limit, 1.1F);
}

}  // namespace lastseen
