#pragma once

#include <vector>

#include "core/geometry.h"

namespace lastseen {

/// Whether points, with z up, end in a round head of a person's size on shoulders that are wider. It holds for
/// someone who stands or sits, whatever hides the legs, and needs neither colour nor a model.
bool has_head_and_shoulders(const std::vector<Point>& points);

}  // namespace lastseen
