#pragma once

#include <atomic>

#include "engine/options.h"
#include "formats/uploads/upload.h"
#include "storage/log/sweeps.h"
#include "storage/store.h"

namespace lastseen {

// Each function here checks one request and adds it to the log, in the caller's transaction. It returns whether that
// leaves work for the worker.

/// The source of stay ids, shared by uploads and change detection.
using StayCounter = std::atomic<StayId>;

bool log_sweep(Database& database, const Store& store, const std::string& id, Upload& upload, StayCounter& stays,
               const EngineOptions& options);

/// Has the unsealed sweeps processed again if the settings that shape answers differ from those of the last run.
void log_settings(Database& database, const EngineOptions& options);

/// For a name that no location has: one that differs only in case or punctuation, which suggests a slip.
std::optional<std::string> similar_location(Database& database, const std::string& name);

/// Stores detections that need no change detection, and gives each its stay.
void add_listed(Database& database, const SweepRecord& sweep, const Pose& local_from_map,
                std::vector<Detection>& detections, StayCounter& stays);

}  // namespace lastseen
