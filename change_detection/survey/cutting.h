#pragma once

#include "change_detection/segmentation/segment.h"
#include "core/proposal.h"

namespace lastseen {

/// One thing, as one or more frames of a survey propose it.
struct Find {
  Segment segment;  ///< Its best part is the detector's box.
  Guess kinds;      ///< The detector's scores, summed over the frames.
  SurveyEvidence evidence;
};

/// A proposal, cut to its own points. The box is in the pixels of a picture of `size`, and the view has its depth.
/// Nothing if there are too few readings.
std::optional<Find> cut_proposal(const Proposal& proposal, const Eigen::Vector2i& size, const View& view,
                                 LightMatcher& light);

}  // namespace lastseen
