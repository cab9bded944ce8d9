#include "perception/recognition/recognizer.h"

#include "core/error.h"
#include "perception/appearance/cutouts.h"
#include "perception/describer.h"
#include "perception/labels/vocabulary.h"
#include "perception/networks/detector.h"

namespace lastseen {

namespace {

/// OWL-ViT's scores are low: a third is as sure as it gets of most things.
constexpr float kLeastProposalScore = 0.04F;
constexpr std::size_t kMaxProposals = 40;
constexpr double kSameBoxOverlap = 0.55;

}  // namespace

Recognizer::Recognizer(std::string name, std::unique_ptr<Runtime> pictures, std::unique_ptr<TextNetwork> text,
                       Queries vocabulary)
    : name_(std::move(name)),
      pictures_(std::move(pictures)),
      text_(std::move(text)),
      vocabulary_(std::move(vocabulary)) {}

Eigen::VectorXf Recognizer::query_for(const std::string& words) const { return text_->run(caption_for(words)); }

std::vector<Proposal> Recognizer::propose(const ColorImage& picture, const Queries& more) const {
  const int side = pictures_->input_length();
  const std::vector<Rows> outputs = pictures_->run(stretched(picture, side, side));
  const Rows& boxes = outputs.at(0);
  std::map<std::string, Eigen::VectorXf> logits;  // By kind, the greatest of its phrases for each box.
  for (const Queries* queries : {&vocabulary_, &more}) {
    for (const auto& [phrase, vector] : *queries) {
      const Category* kind = queries == &more ? nullptr : category_with_phrase(phrase);
      if (vector.size() != outputs.at(1).cols()) fail(Fault::kInvalid, "the two halves of {} do not fit", name_);
      const Eigen::VectorXf own = outputs.at(1) * vector;
      const auto [entry, added] = logits.try_emplace(kind != nullptr ? kind->word : phrase, own);
      entry->second = entry->second.cwiseMax(own);
    }
  }

  std::vector<Proposal> all;
  for (Eigen::Index box = 0; box < boxes.rows(); ++box) {
    std::vector<Vote> votes;
    for (const auto& [word, each] : logits) votes.push_back({word, 1 / (1 + std::exp(-each[box]))});
    Guess kinds = likeliest_of(std::move(votes));
    if (kinds.empty() || kinds.front().weight < kLeastProposalScore) continue;
    all.push_back({rectangle_of(kinds.front().word, kinds.front().weight, boxes.row(box), picture), kinds,
                   role_of(kinds.front().word) == Category::Role::kFurniture});
  }
  std::ranges::stable_sort(all, std::greater(), [](const Proposal& proposal) { return proposal.box.score; });
  std::vector<Proposal> kept;
  for (Proposal& proposal : all) {
    const bool repeated = std::ranges::any_of(kept, [&](const Proposal& surer) {
      return overlap_of(surer.box, proposal.box) > kSameBoxOverlap &&
             (proposal.box.label != kPerson || surer.box.label == kPerson);
    });
    if (!repeated && kept.size() < kMaxProposals) kept.push_back(std::move(proposal));
  }
  // Only now, so that a window rules out the picture that it might be taken for.
  std::erase_if(kept,
                [](const Proposal& proposal) { return role_of(proposal.box.label) == Category::Role::kBuilding; });
  return kept;
}

}  // namespace lastseen
