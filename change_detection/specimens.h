#pragma once

#include "change_detection/image_source.h"
#include "change_detection/thing.h"
#include "core/specimen.h"

namespace lastseen {

/// A thing's points and pictures. `survey` is the one that it was found in.
Specimen specimen_of(const Thing& thing, const Survey& survey, const ImageSource& images);

}  // namespace lastseen
