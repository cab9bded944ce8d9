#pragma once

#include <atomic>

#include "engine/options.h"
#include "formats/upload.h"
#include "storage/store.h"

namespace lastseen {

// Each function here checks one request and adds it to the log, in the caller's transaction. It returns whether that
// leaves work for the worker.

/// The source of stay ids, shared by uploads and change detection.
using StayCounter = std::atomic<StayId>;

bool log_sweep(Database& database, const Store& store, const std::string& id, Upload& upload, StayCounter& stays,
               const EngineOptions& options);

/// `map` may be left out for a location that exists.
bool log_outline(Database& database, const std::string& name, const std::optional<std::string>& map,
                 const Polygon& outline, const EngineOptions& options);

struct NameRequest {
  std::string name;
  std::string detection;
  bool same = false;  ///< The name may be in use, and this is that object again.
};

bool log_name(Database& database, const NameRequest& request, const EngineOptions& options);

/// Has the unsealed sweeps processed again if the settings that shape answers differ from those of the last run.
void log_settings(Database& database, const EngineOptions& options);

}  // namespace lastseen
