#pragma once

#include "core/observation.h"
#include "core/specimen.h"

namespace lastseen {

/// A descriptor that needs no model: a thing's size and build, and its colours if it has any. It does not change as
/// the thing turns about the vertical. Each component is scaled so that two sightings differ by about 1.
Feature describe_color_and_shape(const Specimen& specimen);

}  // namespace lastseen
