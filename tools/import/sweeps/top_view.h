#pragma once

#include <string>

#include "change_detection/checks/downsampled_frame.h"

namespace lastseen {

/// A PNG of a sweep from above and from the side, coloured by height, with its cameras, over what is known in grey.
std::string draw_top_view(const DownsampledFrames& sweep, const DownsampledFrames& known);

}  // namespace lastseen
