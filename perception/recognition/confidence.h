#pragma once

#include "core/proposal.h"
#include "perception/describer.h"

namespace lastseen {

/// Below a half, a find is no object. Down to this it is kept all the same, since a search may ask for just that.
constexpr float kLeastRecognitionConfidence = 0.1F;

/// False if no second opinion could make it likely enough to be listed.
bool is_worth_describing(const SurveyEvidence& evidence);

/// The chance that what a survey found is a whole, real thing of the kind that its description says. `kinds` are the
/// detector's scores, summed over the frames.
float confidence_of(const SurveyEvidence& evidence, const Guess& kinds, const Describer::Description& description);

}  // namespace lastseen
