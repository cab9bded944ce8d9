#pragma once

#include "engine/options.h"
#include "storage/store.h"

namespace lastseen {

/// Discards the colour that locations do not keep, and prunes images by age and by the disk budget.
void prune(Store& store, const EngineOptions& options);

}  // namespace lastseen
