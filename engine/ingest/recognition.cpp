#include "engine/ingest/recognition.h"

#include <spdlog/spdlog.h>

#include "perception/labels/person.h"
#include "perception/labels/vocabulary.h"
#include "perception/recognition/confidence.h"

namespace lastseen {

namespace {

constexpr double kLeastPersonScore = 0.08;

struct Judged {
  float confidence;
  Find* find;
  NewStay stay;
  StayDescriptor descriptor;
  bool grown = false;  ///< Other finds have been joined to it since `stay` was made.

  const std::string& label() const { return descriptor.description.labels.category.front().word; }
  bool is_furniture() const { return role_of(label()) == Category::Role::kFurniture; }
  /// To be all of what it is taken for.
  bool is_too_small() const {
    const Category* kind = category_with_phrase(label());
    return kind != nullptr && find->evidence.size_m < kind->smallest_m;
  }
};

/// Whether a find is a surer one again: a piece of it under a like label, or all of it under another.
bool repeats(const Judged& find, const Judged& surer) {
  const float common = share_in_common(find.find->segment.surface, surer.find->segment.surface);
  const float ratio = find.find->evidence.size_m / surer.find->evidence.size_m;
  // Frames seldom hold the whole of a long table.
  if (are_akin(find.label(), surer.label())) {
    if (find.is_furniture() && (find.is_too_small() || surer.is_too_small())) return common > 0;
    return common > (find.is_furniture() && surer.find->evidence.size_m > 0.8F ? 0.1F : 0.35F);
  }
  return common > 0.6F && ratio > 0.6F && ratio < 1 / 0.6F && !surer.is_furniture();
}

/// Such as the keyboard of a laptop. What lies in the box of something larger than a bag is more often on it.
bool may_be_part_of(const Judged& find, const Judged& other) {
  const float size_m = other.find->evidence.size_m;
  return !other.is_furniture() && size_m < 0.6F && find.find->evidence.size_m < size_m &&
         share_in_common(find.find->segment.surface, other.find->segment.surface) > 0.85F;
}

/// The surest first. The pieces of one piece of furniture are joined, and what may be a part of a thing is doubted.
std::vector<Judged> without_repeats(std::vector<Judged> all) {
  constexpr float kDoubted = 0.3F;
  constexpr float kLongestFurnitureM = 3;
  std::ranges::stable_sort(all, std::greater(), &Judged::confidence);
  std::vector<Judged> kept;
  std::vector<std::pair<std::size_t, const Find*>> pieces;
  for (Judged& each : all) {
    const auto surer = std::ranges::find_if(kept, [&](const Judged& other) { return repeats(each, other); });
    if (surer == kept.end()) {
      if (std::ranges::any_of(kept, [&](const Judged& other) { return may_be_part_of(each, other); }))
        each.confidence = std::min(each.confidence, kDoubted);
      kept.push_back(std::move(each));
    } else if (each.is_furniture() && are_akin(each.label(), surer->label()) && each.confidence > kDoubted) {
      pieces.emplace_back(surer - kept.begin(), each.find);
    }
  }
  for (const auto& [index, piece] : pieces) {
    Segment& whole = kept[index].find->segment;
    if (whole.surface.box().merged(piece->segment.surface.box()).sizes().maxCoeff() > kLongestFurnitureM) continue;
    Segment part = piece->segment;
    part.best_pixels = 0;
    whole.join(part);
    kept[index].grown = true;
  }
  return kept;
}

}  // namespace

std::vector<Proposal> Recognition::propose(const KeyFrame& key, const ColorImage& picture,
                                           const Recognizer::Queries& own_kinds) {
  std::vector<Proposal> proposals = recognizer_.propose(picture, own_kinds);
  const Eigen::Array2d scale =
      Eigen::Array2d(key.frame.camera.width, key.frame.camera.height) / Eigen::Array2d(picture.width, picture.height);
  auto& people = people_[{key.sweep, key.frame.number}];
  for (const Proposal& proposal : proposals) {
    const Rectangle& box = proposal.box;
    if (box.label == kPerson && box.score >= kLeastPersonScore)
      people.emplace_back(Vec2(scale * Eigen::Array2d(box.left, box.top)),
                          Vec2(scale * Eigen::Array2d(box.right, box.bottom)));
  }
  return proposals;
}

StayDescriptors Recognition::survey(const Describer& describer, const Recognizer::Queries& own_kinds,
                                    const std::stop_token& stop) {
  const int runs_before = changes_.memory.surveyed.runs;
  std::vector<Find> finds = survey_.look([&](const KeyFrame& key, const ColorImage& picture) {
    return stop.stop_requested() ? std::vector<Proposal>() : propose(key, picture, own_kinds);
  });

  std::vector<Judged> judged;
  for (Find& find : finds) {
    if (stop.stop_requested() || !is_worth_describing(find.evidence)) continue;
    NewStay stay = survey_.stay_of(find);
    StayDescriptor descriptor = describe_stay(stay, describer);
    const float confidence = confidence_of(find.evidence, find.kinds, descriptor.description);
    if (confidence >= kLeastRecognitionConfidence)
      judged.push_back({confidence, &find, std::move(stay), std::move(descriptor)});
  }
  StayDescriptors descriptors;
  for (Judged& each : without_repeats(std::move(judged))) {
    if (survey_.begin(*each.find, each.grown ? survey_.stay_of(*each.find) : std::move(each.stay), each.confidence))
      descriptors[changes_.found.back().id] = std::move(each.descriptor);
  }
  spdlog::info("{} runs of {} have proposed {} things", changes_.memory.surveyed.runs - runs_before, recognizer_.name(),
               descriptors.size());
  return descriptors;
}

void Recognition::hide_people(StayDescriptors& descriptors) {
  // The detector takes as long as all the rest of a sweep, so it looks at changes only if there is a sign of a person.
  const bool suspected = std::ranges::any_of(people_, [](const auto& frame) { return !frame.second.empty(); }) ||
                         std::ranges::any_of(descriptors, [](const auto& entry) {
                           const Describer::Description& made = entry.second.description;
                           return weight_of(made.by_picture, kPerson) + weight_of(made.labels.category, kPerson) > 0;
                         });
  if (!suspected) return;
  for (const NewStay& stay : changes_.found) {
    const KeyFrame& key = stay.pictured_in;
    StayDescriptor& described = descriptors.at(stay.id);
    if (described.picture.empty()) continue;
    if (!people_.contains({key.sweep, key.frame.number})) {
      const ColorImage picture = sweep_.reader.color(key.sweep, key.frame, key.frame.camera.width);
      if (!picture.empty()) propose(key, picture, {});
    }
    const Eigen::AlignedBox2d part(Vec2(stay.part.left, stay.part.top), Vec2(stay.part.right, stay.part.bottom));
    Guess& category = described.description.labels.category;
    const PersonContact contact = contact_with(people_[{key.sweep, key.frame.number}], part, category);
    if (contact == PersonContact::kPart) category = {{std::string(kPerson), 0.9F}};
    if (contact == PersonContact::kNear)
      described.picture = described.views.empty() ? "" : described.views.front().jpeg;
  }
}

}  // namespace lastseen
