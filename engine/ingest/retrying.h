#pragma once

#include "engine/options.h"
#include "storage/log/sweeps.h"
#include "storage/store.h"

namespace lastseen {

/// Makes a sweep `failed`, and has the tracker do without it.
void set_aside(Database& database, SweepRecord sweep, Warning why);

/// Has a sweep or a clip processed again that failed, or that went without some images. Throws if it is neither, or
/// is sealed.
void retry(Database& database, SweepRecord sweep, const EngineOptions& options);
/// Those that are not sealed, apart from any that crashed the daemon.
void retry_failed(Database& database, const EngineOptions& options);
bool has_crashed(const SweepRecord& sweep);

/// Has the sweeps processed again that went without a file of images which is now back.
void take_up_returned_files(Store& store);

}  // namespace lastseen
