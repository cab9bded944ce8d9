#pragma once

#include "change_detection/depth/view.h"

namespace lastseen {

/// Finds the parts of the robot in loaded views of one camera: near things that keep their place in the image while
/// the camera moves, and stand clear of what is behind them. A floor keeps its place too, but does not stand clear.
std::vector<MaskedPart> find_robot(const Views& views);

}  // namespace lastseen
