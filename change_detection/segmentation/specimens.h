#pragma once

#include "change_detection/depth/image_source.h"
#include "change_detection/segmentation/segment.h"
#include "core/specimen.h"

namespace lastseen {

/// A segment's points and pictures, in matched light. `views` are those of the sweep that it was found in. It has no
/// colours if much of it was too dark or burnt out.
Specimen specimen_of(const Segment& segment, const Views& views, ImageSource& images, LightMatcher& light);

}  // namespace lastseen
