#include "perception/describer.h"

#include "core/error.h"
#include "core/random.h"
#include "core/text.h"
#include "perception/appearance/cutouts.h"
#include "perception/labels/color_words.h"
#include "perception/labels/person.h"
#include "perception/labels/vocabulary.h"

namespace lastseen {

namespace {

constexpr int kImagenetClasses = 1000;
constexpr int kLookComponents = 384;

/// A longer vector is folded by adding its components to random places with random signs, which keeps distances.
Eigen::VectorXf shortened(const Eigen::VectorXf& vector) {
  if (vector.size() <= kLookComponents) return vector;
  // A few channels of a convolutional network fire far more than the rest, and a root evens them out.
  Eigen::VectorXf folded = Eigen::VectorXf::Zero(kLookComponents);
  Random random(1);
  for (const float value : vector) {
    const int place = random.below(kLookComponents);
    folded[place] += std::copysign(std::sqrt(std::abs(value)), random.chance(0.5) ? value : -value);
  }
  return folded;
}

Eigen::ArrayXf softmax(const Eigen::ArrayXf& logits) {
  const Eigen::ArrayXf weights = (logits - logits.maxCoeff()).exp();
  return weights / weights.sum();
}

std::vector<Vote> imagenet_votes(const Eigen::VectorXf& logits) {
  const Eigen::ArrayXf chances = softmax(logits.array());
  std::vector<Vote> votes;
  for (const Category& category : categories()) {
    Vote& vote = votes.emplace_back(Vote{category.word, 0});
    for (const int index : category.imagenet) vote.weight += chances[index];
  }
  return votes;
}

/// "None of these" is as likely as a caption that fits this badly.
constexpr float kNoCaptionLogit = -8;
/// What the detector is taken to give each kind that it does not mention.
constexpr float kUnproposedScore = 0.01F;

/// The odds of each kind that fits the size, against "none of these".
std::vector<Vote> caption_odds(const Eigen::VectorXf& meaning, const std::map<std::string, Eigen::VectorXf>& captions,
                               float size_m) {
  constexpr float kTemper = 0.8F;  // A robot's pictures are worse than those that the model knows.
  std::vector<Vote> odds;
  for (const Category& category : categories()) odds.push_back({category.word, 0});
  for (const auto& [phrase, vector] : captions) {
    const Category* kind = category_with_phrase(phrase);
    if (kind != nullptr && (size_m == 0 || kind->fits(size_m)))
      odds[kind - categories().data()].weight +=
          std::exp(kTemper * (caption_logit(vector.dot(meaning)) - kNoCaptionLogit));
  }
  return odds;
}

Guess chances_from(std::vector<Vote> odds, float trust) {
  float total = 1;
  for (const Vote& vote : odds) total += vote.weight;
  for (Vote& vote : odds) vote.weight *= trust / total;
  return likeliest_of(std::move(odds));
}

}  // namespace

std::string caption_for(const std::string& words) { return "a photo of a " + words; }

std::string Describer::descriptor() const { return fmt::format("1/{:.12}/{:.12}", appearance_.digest, labels_.digest); }

Rows Describer::looks_of(const std::vector<Cutout>& views) const {
  Rows outputs(views.size(), 0);
  if (appearance_.pictures) {
    std::vector<ColorImage> pictures;
    for (const Cutout& view : views) pictures.push_back(framed(view, appearance_.pictures->side()));
    outputs = appearance_.pictures->run(pictures);
  }
  const Eigen::Index used =
      outputs.cols() - (appearance_.imagenet && outputs.cols() > kImagenetClasses ? kImagenetClasses : 0);
  Rows looks;
  for (int i = 0; i < std::ssize(views); ++i) {
    const Eigen::VectorXf learned = shortened(outputs.row(i).head(used)).normalized();
    const Eigen::VectorXf colors = soft_histogram(views[i]);
    looks.resize(std::ssize(views), learned.size() + colors.size());
    looks.row(i).head(learned.size()) = learned;
    looks.row(i).tail(colors.size()) = colors;
    looks.row(i).normalize();
  }
  if (!looks.allFinite())
    fail(Fault::kInvalid, "the model {} gives values that are not numbers", quote(appearance_.name));
  return looks;
}

Eigen::VectorXf Describer::meaning_of(const std::string& words) const {
  return labels_.text ? labels_.text->run(caption_for(words)) : Eigen::VectorXf();
}

float Describer::lead_of(const Eigen::VectorXf& words, const Eigen::VectorXf& meaning, float size_m) const {
  if (meaning.size() == 0 || words.size() != meaning.size()) return -100;
  float best = kNoCaptionLogit + 1;
  for (const auto& [phrase, vector] : labels_.categories) {
    const Category* kind = category_with_phrase(phrase);
    if (kind != nullptr && kind->fits(size_m)) best = std::max(best, caption_logit(vector.dot(meaning)));
  }
  return caption_logit(words.dot(meaning)) - best;
}

Guess Describer::category_of(const Specimen& specimen, Description& description) const {
  constexpr float kTrust = 0.9F;
  // A detector's box cuts furniture to any shape, and the detector knows people by itself.
  if (specimen.proposed.empty() && has_head_and_shoulders(specimen.points)) return {{std::string(kPerson), kTrust}};
  const float size_m = specimen.longest_side_m();
  std::vector<Vote> odds;
  if (labels_.text && !specimen.views.empty()) {
    // It knows a thing better with a little of its surroundings.
    const Cutout shown{specimen.picture.empty() ? specimen.views.front().color : specimen.picture};
    Eigen::VectorXf& meaning = description.embedding.meaning;
    meaning = labels_.pictures->run({framed(shown, labels_.pictures->side())}).row(0).normalized();
    odds = caption_odds(meaning, labels_.categories, size_m);
    description.by_picture = chances_from(odds, 1);
  } else if (!specimen.proposed.empty()) {
    for (const Category& category : categories()) odds.push_back({category.word, category.fits(size_m) ? 0.1F : 0});
  } else if (labels_.pictures && !specimen.views.empty()) {
    const Eigen::VectorXf output =
        labels_.pictures->run({framed(specimen.views.front(), labels_.pictures->side())}).row(0);
    return weighed_by_size(imagenet_votes(output.tail(kImagenetClasses)), size_m);
  }
  for (Vote& vote : odds) vote.weight *= 1 + weight_of(specimen.proposed, vote.word) / kUnproposedScore;
  return chances_from(std::move(odds), kTrust);
}

Describer::Description Describer::describe(const Specimen& specimen) const {
  Description description;
  if (!specimen.views.empty()) {
    const Rows looks = looks_of(specimen.views);
    description.embedding.look = looks.colwise().sum().normalized();
    if (looks.rows() > 1)
      description.embedding.spread = (looks.row(0) - looks.row(looks.rows() - 1)) / std::numbers::sqrt2_v<float>;
  }
  description.labels = {category_of(specimen, description), color_words_for(specimen.colors)};
  // A piece of wall is no kind of thing.
  if (specimen.proposed.empty())
    std::erase_if(description.labels.category,
                  [](const Vote& vote) { return role_of(vote.word) == Category::Role::kBuilding; });
  return description;
}

}  // namespace lastseen
