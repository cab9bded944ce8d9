#pragma once

#include "core/clip.h"
#include "core/votes.h"

namespace lastseen {

/// Where an open-vocabulary detector suspects a thing in a picture.
struct Proposal {
  Rectangle box;         ///< With the best of `kinds`.
  Guess kinds;           ///< Each has a score of its own, so they need not sum to 1.
  bool has_top = false;  ///< It is furniture, so a level surface in the box may be its own.
};

/// What the frames of a survey say of one thing.
struct SurveyEvidence {
  float best_score = 0;
  float score_sum = 0;    ///< Over the frames that propose it.
  int proposing = 0;      ///< Frames.
  int showing = 0;        ///< Surveyed frames that show it, whether they propose it or not.
  bool whole = false;     ///< Some frame has all of it in view.
  int standing_free = 0;  ///< Proposing frames in which it rises from a level surface, with nothing else around it.
  float size_m = 0;       ///< The longer side of that box, at its depth.
};

}  // namespace lastseen
