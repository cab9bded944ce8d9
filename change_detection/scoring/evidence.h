#pragma once

#include "change_detection/scoring/flicker.h"
#include "change_detection/scoring/score.h"
#include "change_detection/segmentation/differencing.h"

namespace lastseen {

/// What a change is weighed against. The views are without depth.
struct EvidenceSources {
  const Views& own;
  float usual_frames;
  const Views& other;
  const Volume* replacement;
  const SurfelMap& surfels;
  const FlickerMap& flicker;
};

/// How many of a sweep's frames have a typical surface in view, up to six. A thing is not blamed for showing in one
/// frame if everything does.
float usual_frame_count(const Views& sweep, ImageSource& images);

ChangeEvidence gather_evidence(const Segment& segment, const EvidenceSources& sources, ImageSource& images,
                               LightMatcher& light, float min_gap_m);

/// Whether it was seen through a floor or a table top, and so is a reflection.
bool is_beneath_floor(const Segment& segment, const SurfelMap& surfels);

}  // namespace lastseen
