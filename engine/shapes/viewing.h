#pragma once

#include <vector>

#include "storage/derived/shapes.h"
#include "storage/store.h"

namespace lastseen {

/// The best view of each of these stays from each side that a sweep has. Images that cannot be read give none.
std::vector<TakenView> take_views(Store& store, SweepNumber sweep, const std::vector<StayId>& stays);

}  // namespace lastseen
