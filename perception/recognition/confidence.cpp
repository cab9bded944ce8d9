#include "perception/recognition/confidence.h"

#include <cmath>

#include "perception/labels/vocabulary.h"

namespace lastseen {

bool is_worth_describing(const SurveyEvidence& evidence) { return evidence.score_sum >= 0.18F; }

// A logistic regression; docs/figures.md says on what.
float confidence_of(const SurveyEvidence& evidence, const Guess& kinds, const Describer::Description& description) {
  // The fit is to finds that are real and rightly named. Of those, some are parts or repeats.
  constexpr float kWholeLogOdds = -1.3F;
  const Guess& category = description.labels.category;
  if (category.empty() || category.front().word == kPerson ||
      role_of(category.front().word) == Category::Role::kBuilding)
    return 0;
  const std::string& label = category.front().word;
  // Without a model of words and pictures, the second opinion is taken to be a middling one.
  const float by_picture = description.embedding.meaning.size() > 0 ? weight_of(description.by_picture, label) : 0.3F;
  const float persistence = static_cast<float>(evidence.proposing) / static_cast<float>(evidence.showing);
  const float log_odds = 2.26F + kWholeLogOdds + 0.47F * std::log(weight_of(kinds, label) + 0.03F) +
                         0.61F * std::log(by_picture + 0.02F) + 0.59F * std::log(category.front().weight + 0.1F) +
                         1.13F * std::log(persistence) + 0.24F * std::log(evidence.score_sum);
  // A small thing that frame after frame shows standing alone is real, though the detector may have another word for
  // it.
  const bool singled_out = evidence.size_m < 0.4F && evidence.standing_free >= 3 &&
                           2 * evidence.standing_free >= evidence.showing && category.front().weight >= 0.3F &&
                           (description.by_picture.empty() || description.by_picture.front().word == label);
  return std::max(1 / (1 + std::exp(-log_odds)), singled_out ? 0.55F : 0);
}

}  // namespace lastseen
