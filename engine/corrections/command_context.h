#pragma once

#include "engine/locations/location_table.h"
#include "engine/options.h"

namespace lastseen {

/// What a person's request is checked against and written to: the caller's transaction, and the belief that their
/// questions were answered from.
struct CommandContext {
  Database& database;
  const Belief& belief;
  const LocationTable& locations;
  const EngineOptions& options;
};

}  // namespace lastseen
