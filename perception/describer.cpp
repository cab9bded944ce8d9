#include "perception/describer.h"

#include "core/random.h"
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

std::vector<Vote> caption_votes(const Eigen::VectorXf& meaning,
                                const std::map<std::string, Eigen::VectorXf>& captions) {
  // "None of these" is as likely as a caption that fits this badly.
  constexpr float kNoneLogit = -8;
  Eigen::ArrayXf logits = Eigen::ArrayXf::Constant(std::ssize(captions) + 1, kNoneLogit);
  std::vector<Vote> votes;
  for (const auto& [word, vector] : captions) {
    logits[std::ssize(votes)] = caption_logit(vector.dot(meaning));
    votes.push_back({word, 0});
  }
  const Eigen::ArrayXf chances = softmax(logits);
  for (int i = 0; i < std::ssize(votes); ++i) votes[i].weight = chances[i];
  return votes;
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

Guess Describer::category_of(const Specimen& specimen, Embedding& embedding) const {
  if (has_head_and_shoulders(specimen.points)) return {{std::string(kPerson), 0.9F}};
  if (!labels_.pictures || specimen.views.empty()) return {};
  const Eigen::VectorXf output =
      labels_.pictures->run({framed(specimen.views.front(), labels_.pictures->side())}).row(0);
  if (labels_.text) embedding.meaning = output.normalized();
  return weighed_by_size(labels_.text ? caption_votes(embedding.meaning, labels_.categories)
                                      : imagenet_votes(output.tail(kImagenetClasses)),
                         specimen.points);
}

Describer::Description Describer::describe(const Specimen& specimen) const {
  Description description;
  if (!specimen.views.empty()) {
    const Rows looks = looks_of(specimen.views);
    description.embedding.look = looks.colwise().sum().normalized();
    if (looks.rows() > 1)
      description.embedding.spread = (looks.row(0) - looks.row(looks.rows() - 1)) / std::numbers::sqrt2_v<float>;
  }
  description.labels = {category_of(specimen, description.embedding), color_words_for(specimen.colors)};
  return description;
}

}  // namespace lastseen
