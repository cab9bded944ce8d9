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

struct NameRequest {
  std::string name;
  std::string detection;
  bool same = false;  ///< The name may be in use, and this is that object again.
};

bool log_name(Database& database, const NameRequest& request, const EngineOptions& options);

/// A name for something that may have no detection: a part of a frame, or else a box on the location's map.
struct PointRequest {
  std::string name;
  std::string sweep;
  std::optional<FramePart> part;
  Vec3 position = Vec3::Zero();
  Vec3 size = Vec3::Zero();
  bool same = false;
};

/// The statement is withdrawn if change detection finds nothing there, or something that has another name.
bool log_pointing(Database& database, const PointRequest& request, const EngineOptions& options);

/// Has the unsealed sweeps processed again if the settings that shape answers differ from those of the last run.
void log_settings(Database& database, const EngineOptions& options);

}  // namespace lastseen
