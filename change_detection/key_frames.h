#pragma once

#include <vector>

#include "change_detection/options.h"
#include "change_detection/survey.h"

namespace lastseen {

/// At most `limit` of the frames, leaving out those whose poses are most like another's.
std::vector<Frame> distinct_frames(const std::vector<Frame>& frames, int limit);

/// Splits remembered frames, newest first, into those that may overlap `survey`, by sweep, and those that do not.
struct Overlap {
  std::vector<std::vector<KeyFrame>> sweeps;
  std::vector<KeyFrame> elsewhere;
};
Overlap split_by_overlap(const std::vector<KeyFrame>& remembered, const Survey& survey);

/// What to remember, newest first: all of `survey`, and the older frames that still show something that no newer one
/// does. So each part of a location is compared with the last sweep that saw it.
std::vector<KeyFrame> worth_remembering(const Survey& survey, const std::vector<Survey>& older,
                                        std::vector<KeyFrame> elsewhere, const ChangeOptions& options);

}  // namespace lastseen
