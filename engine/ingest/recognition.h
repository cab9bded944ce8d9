#pragma once

#include <stop_token>

#include "change_detection/survey.h"
#include "engine/ingest/stay_descriptor.h"
#include "perception/recognition/recognizer.h"

namespace lastseen {

/// The detector model's part in one sweep. Its arguments must outlive it.
class Recognition {
 public:
  Recognition(const Recognizer& recognizer, Changes& changes, const SweepInput& sweep, RangeCache& cache,
              const ChangeOptions& options)
      : recognizer_(recognizer), changes_(changes), sweep_(sweep), survey_(changes, sweep, cache, options) {}

  bool is_survey_due() const { return survey_.is_due(); }
  /// Begins a stay for each thing that is likely to be real, and returns what was made of those. It takes many seconds.
  StayDescriptors survey(const Describer& describer, const Recognizer::Queries& own_kinds, const std::stop_token& stop);
  /// Labels the new stays that are parts of people, and leaves only their own outline in the pictures of those near
  /// one.
  void hide_people(StayDescriptors& descriptors);

 private:
  std::vector<Proposal> propose(const KeyFrame& key, const ColorImage& picture, const Recognizer::Queries& own_kinds);

  const Recognizer& recognizer_;
  Changes& changes_;
  const SweepInput& sweep_;
  Survey survey_;
  /// For each frame that the detector has run on, in the pixels of its depth.
  std::map<std::pair<SweepNumber, int>, std::vector<Eigen::AlignedBox2d>> people_;
};

}  // namespace lastseen
