#include "engine/search/search.h"

#include "engine/queries/lookup.h"
#include "engine/search/words.h"
#include "formats/images/image_header.h"
#include "formats/images/images.h"
#include "perception/appearance/cutouts.h"
#include "storage/log/names.h"

namespace lastseen {

namespace {

using Match = Matches::Match;

/// Below this, an object is not listed; below that, it is only a candidate.
constexpr float kLeastScore = 0.15F;
constexpr float kSureScore = 0.5F;

std::vector<Match> all_real(const Belief& belief) {
  std::vector<Match> matches;
  for (const auto& [id, entry] : belief.objects()) {
    if (is_real(*entry.object)) matches.push_back({entry.object});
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

/// Scores objects by the words that are known of them.
class WordScorer {
 public:
  WordScorer(const Queries& queries, const std::string& text)
      : words_(words_in(text)), terms_(terms_of(text)), names_(names_by_tag(queries.database())) {
    for (const auto& room : queries.belief().rooms())
      rooms_.push_back(words_in(queries.locations().head_of(room->location).name));
    only_qualifies_ = std::ranges::all_of(terms_, [&](Term& term) {
      return !term.color().empty() ||
             std::ranges::any_of(rooms_, [&](const auto& room) { return term.match(room) == 1; });
    });
  }

  float score(const Object& object) {
    const Track& track = object.likeliest();
    const auto named = object.name.empty() ? names_.end() : names_.find(object.name);
    const std::vector<std::string> name = named == names_.end() ? std::vector<std::string>() : words_in(named->second);
    if (!name.empty() && (name == words_ || std::ranges::equal(name, terms_, {}, {}, &Term::word))) return 1;
    const Guess category = object.label.empty() ? track.category.fused() : Guess{{object.label, 1}};

    float product = 1;
    bool is_the_thing = only_qualifies_;
    for (Term& term : terms_) {
      if (const auto number = parse_integer(term.word()); number == object.id && name.empty() && terms_.size() > 1) {
        is_the_thing = true;  // As in its title.
        product *= 4;
        continue;
      }
      const float what = std::max(term.match(name), as_category(term, category, track));
      const float how = std::max(as_color(term, track), 0.6F * term.match(rooms_[track.room()]));
      is_the_thing |= what > 0 && term.color().empty();
      // Light changes colours, so the wrong one counts against an object less than another wrong word.
      product *= std::max({what, how, term.color().empty() || only_qualifies_ ? 0.01F : 0.1F});
    }
    return is_the_thing ? std::min(0.95F * std::pow(product, 1 / static_cast<float>(terms_.size())), 0.99F) : 0;
  }

 private:
  float as_category(Term& term, const Guess& category, const Track& track) {
    float best = 0;
    for (const Vote& vote : category) {
      const auto [words, added] = label_words_.try_emplace(vote.word);
      if (added) words->second = words_in(vote.word);
      best = std::max(best, term.match(words->second) * 0.95F * std::sqrt(vote.weight));
    }
    // What has no known kind may be anything of the right size, which counts once another word fits.
    if (!category.empty() && category.front().weight >= kLikelyCategory) return best;
    if (term.word() == "object" || term.word() == "thing") return 0.9F;
    const auto fits = [&](const Category* kind) { return kind->fits(static_cast<float>(track.size.maxCoeff())); };
    return std::max(best, std::ranges::any_of(term.kinds(), fits) ? 0.1F : 0);
  }

  static float as_color(const Term& term, const Track& track) {
    if (term.color().empty()) return 0;
    const Guess colors = track.color.fused();
    const auto vote = std::ranges::find(colors, term.color(), &Vote::word);
    return vote == colors.end() ? 0 : 0.95F * std::sqrt(vote->weight);
  }

  std::vector<std::string> words_;
  std::vector<Term> terms_;
  std::unordered_map<std::string, std::string> names_;
  std::vector<std::vector<std::string>> rooms_;
  std::unordered_map<std::string, std::vector<std::string>> label_words_;
  bool only_qualifies_ = false;  ///< It asks only for a colour or a location.
};

}  // namespace

WordQuestion::WordQuestion(const Describer& describer, std::string text)
    : text_(std::move(text)), descriptor_(describer.descriptor()) {
  constexpr std::size_t kMaxTerms = 16;
  std::vector<std::string> words;
  for (const Term& term : terms_of(text_)) words.push_back(term.word());
  if (words.empty() || words.size() > kMaxTerms || text_.size() > 400)
    fail(Fault::kMalformed, "a search needs from 1 to {} words, unlike {}", kMaxTerms, quote(text_));
  meaning_ = describer.meaning_of(fmt::format("{}", fmt::join(words, " ")));
}

Matches WordQuestion::answer(const Queries& queries, std::size_t limit) const {
  std::vector<Match> matches = all_real(queries.belief());
  WordScorer scorer(queries, text_);
  const Object* meant = find_object(queries.database(), queries.belief(), trimmed(text_));
  for (Match& match : matches)
    match.score = match.object == meant ? 1 : std::min(scorer.score(*match.object), meant != nullptr ? 0.99F : 1);
  if (meaning_.size() > 0) {
    const std::vector<float> cosines = best_cosines(queries, matches, descriptor_, &Embedding::meaning, meaning_);
    for (std::size_t i = 0; i < matches.size(); ++i) {
      const float by_picture = 0.7F / (1 + std::exp(-(caption_logit(cosines[i]) + 3) / 1.5F));
      if (matches[i].score < 1)
        matches[i].score = std::min(std::max(matches[i].score, by_picture) + 0.05F * by_picture, 0.99F);
    }
  }
  return ranked(std::move(matches), limit, 1.18F);
}

PictureQuestion::PictureQuestion(const Describer& describer, std::string_view bytes, const Limits& limits)
    : descriptor_(describer.descriptor()) {
  const ImageHeader header = checked_header(bytes, "the body", limits.image_pixels);
  if (header.is_depth()) fail(Fault::kInvalid, "the body must be a colour picture, but is {}", header.describe());
  if (header.format == ImageFormat::kJpeg && bytes.find("\xFF\xD9", bytes.rfind("\xFF\xDA")) == std::string_view::npos)
    fail(Fault::kMalformed, "the JPEG in the body is cut short");
  look_ = describer.looks_of({subject_of(decode_color(bytes, "the body", 640))}).row(0);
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
