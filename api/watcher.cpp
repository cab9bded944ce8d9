#include "api/watcher.h"

namespace lastseen {

namespace {

constexpr std::chrono::milliseconds kWatchEvery(500);

}  // namespace

Watcher::Watcher(Engine& engine)
    : delivery_(engine),
      checking_({.what = "checking rules", .poll = kWatchEvery},
                [&engine](const std::stop_token& /*stop*/) {
                  engine.keep_watch(now());
                  return false;
                }),
      delivering_({.what = "sending webhooks", .poll = kWatchEvery},
                  [this](const std::stop_token& stop) { return delivery_.deliver_some(stop); }) {}

}  // namespace lastseen
