#include "change_detection/survey.h"

#include <algorithm>
#include <numeric>

#include "change_detection/parallel.h"
#include "change_detection/segmentation/specimens.h"
#include "change_detection/survey/frame_choice.h"

namespace lastseen {
namespace {

bool is_too_dark(const ColorImage& picture) {
  constexpr std::int64_t kLeastMeanGreen = 16;
  return std::transform_reduce(picture.pixels.begin(), picture.pixels.end(), std::int64_t{0}, std::plus(),
                               [](const Rgb& color) { return color[1]; }) <= kLeastMeanGreen * picture.size();
}

}  // namespace

Survey::Survey(Changes& changes, const SweepInput& sweep, RangeCache& cache, const ChangeOptions& options)
    : changes_(changes),
      sweep_(sweep),
      options_(options),
      images_(sweep.reader, cache),
      frames_(frames_to_survey(views_of(changes.key_frames), changes.memory.surveyed, images_)),
      surfels_(frames_.empty() ? std::vector<Surfel>() : changes.memory.surfels),
      light_(surfels_, images_) {}

std::vector<Find> Survey::look(const Propose& propose) {
  std::vector<Find> finds;
  for (const View& view : frames_) {
    const KeyFrame& key = view.key();
    const ColorImage picture = sweep_.reader.color(key.sweep, key.frame, std::max(key.frame.camera.width, 640));
    if (is_too_dark(picture)) continue;
    std::vector<Proposal> proposals = propose(key, picture);
    std::erase_if(proposals, [](const Proposal& proposal) { return proposal.box.label == kPerson; });
    mark_surveyed(view, changes_.memory.surveyed);
    for (std::optional<Find>& find : parallel_map(proposals, [&](const Proposal& proposal) {
           return cut_proposal(proposal, {picture.width, picture.height}, view, light_);
         })) {
      if (find) finds.push_back(std::move(*find));
    }
  }
  finds = join_finds(std::move(finds), frames_, static_cast<float>(options_.min_gap_m));
  std::erase_if(finds, [&](const Find& find) { return is_known(find.segment.surface); });
  return finds;
}

bool Survey::is_known(const Surface& surface, bool is_sure) const {
  return std::ranges::any_of(changes_.memory.stays, [&](const Stay& stay) {
    if (!stay.id || stay.last != Stay::kOpen) return false;
    // Within one survey, labels have told a keyboard from the monitor that it lies under.
    if (is_sure && begun_.contains(*stay.id)) return false;
    // Change detection finds things whole, so what lies on its surface is a part of it.
    return stay.recognized ? same_thing(surface, stay.surface)
                           : contact(surface, stay.surface) == Contact::kOverlapping &&
                                 (surface.area_m2() < stay.surface.area_m2() || of_like_size(surface, stay.surface));
  });
}

NewStay Survey::stay_of(const Find& find) {
  const Segment& segment = find.segment;
  NewStay stay{.sightings = {sighting_of(segment.surface, Source::kRecognized, segment.mean(), segment.best_view,
                                         changes_.memory.origin)},
               .specimen = specimen_of(segment, frames_, images_, light_),
               .pictured_in = segment.best_view.key(),
               .part = segment.part_of_frame()};
  stay.specimen.proposed = find.kinds;
  for (Vote& vote : stay.specimen.proposed) vote.weight /= static_cast<float>(find.evidence.proposing);
  return stay;
}

bool Survey::begin(const Find& find, NewStay stay, float confidence) {
  if (is_known(find.segment.surface, confidence >= 0.5F)) return false;
  stay.sightings.front().confidence = confidence;
  stay.id = sweep_.identify(stay);
  begun_.insert(stay.id);
  changes_.memory.stays.push_back({.id = stay.id,
                                   .first = find.segment.ordinal(),
                                   .surface = find.segment.surface,
                                   .position = find.segment.mean(),
                                   .confidence = confidence,
                                   .recognized = true});
  changes_.found.push_back(std::move(stay));
  return true;
}

}  // namespace lastseen
