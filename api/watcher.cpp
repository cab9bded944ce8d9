#include "api/watcher.h"

#include <curl/curl.h>
#include <spdlog/spdlog.h>

#include <condition_variable>

#include "engine/admin/rules.h"

namespace lastseen {

namespace {

/// Runs `step` twice a second, and again at once when it returns true.
std::jthread repeating(const char* what, std::function<bool(const std::stop_token&)> step) {
  return std::jthread([what, step = std::move(step)](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    while (!stop.stop_requested()) {
      std::chrono::milliseconds pause(500);
      try {
        if (step(stop)) continue;
      } catch (const std::exception& error) {
        spdlog::error("{} failed, and will be tried again: {}", what, error.what());
        pause = std::chrono::seconds(10);
      }
      std::condition_variable_any().wait_for(lock, stop, pause, [] { return false; });
    }
  });
}

}  // namespace

Watcher::Watcher(Engine& engine) : delivery_(engine) {
  curl_global_init(CURL_GLOBAL_DEFAULT);
  checking_ = repeating("checking rules", [&engine](const std::stop_token& /*stop*/) {
    check_rules(engine, now());
    engine.store().finish_removals();
    return false;
  });
  delivering_ =
      repeating("sending webhooks", [this](const std::stop_token& stop) { return delivery_.deliver_some(stop); });
}

}  // namespace lastseen
