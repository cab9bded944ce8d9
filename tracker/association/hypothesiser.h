#pragma once

#include "tracker/association/scores.h"

namespace lastseen {

/// Also tells the features of the observation their kin, where it looks for jumps.
Scores hypothesise(const Belief& belief, UpdateContext& context);

/// Among many look-alikes one sighting says little, and weak guesses are better left to `reidentify_new_objects`. This
/// is how many times likelier a pairing must be for that reason to be worth keeping.
inline double crowding_of(const FeatureLikelihood& feature) { return 1 + feature.kin().count / 5; }

/// The likelihood ratio of a feature whose kin are known, if it is of a new object.
double if_newborn(const FeatureLikelihood& feature, const UpdateContext& context);

}  // namespace lastseen
