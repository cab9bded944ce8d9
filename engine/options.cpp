#include "engine/options.h"

namespace lastseen {

void EngineOptions::declare(OptionTable& table) {
  table.number("engine.horizon_days", horizon_days, 0, 3650,
               "A sweep may be this much older than the newest and still count; an older one is only kept.");
  table.number("engine.threads", threads, 0, 1024, "Threads for change detection; 0 is one for each core.");
  table.number("engine.image_cache_mb", image_cache_mb, 0, 1e5,
               "Memory for decoded depth, which saves decoding a location's last sweep again.");
  table.flag("engine.shapes_unasked", shapes_unasked,
             "Make shapes whenever the daemon is idle, and not only when one is asked for.");
  table.number("retention.image_days", image_days, 0, 36500,
               "Images are deleted once they are this much older than the newest sweep, unless still needed.");
  table.number("retention.image_gb", image_gb, 0, 1e6,
               "Beyond this, the oldest images that are no longer needed are deleted sooner.");
  changes.declare(table);
  clips.declare(table);
  models.declare(table);
  tracker.declare(table);
  limits.declare(table);
}

}  // namespace lastseen
