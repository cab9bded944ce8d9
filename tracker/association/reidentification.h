#pragma once

#include "tracker/models/measurement_model.h"
#include "tracker/state/draft.h"

namespace lastseen {

/// Gives each young object that the observation saw again a second chance to be an older one, and merges the two when
/// that is nearly sure.
///
/// One sighting may not tell hundreds of look-alikes apart, and the filter cannot keep them all in doubt, so it founds
/// a new object. Later its look is better known, and so is which of the others was missing whenever this one was there.
void reidentify_new_objects(const UpdateContext& context, Site& site, Draft& draft);

}  // namespace lastseen
