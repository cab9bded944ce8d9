#pragma once

#include <chrono>
#include <stop_token>

#include "engine/engine.h"

namespace lastseen {

/// Sends each webhook its events in order, and each until it is taken. They are signed as Standard Webhooks are.
class WebhookDelivery {
 public:
  explicit WebhookDelivery(Engine& engine);

  /// Tries one event for each webhook that is due. Returns whether any was taken.
  bool deliver_some(const std::stop_token& stop);

 private:
  struct Progress {
    std::int64_t passed = 0;  ///< No event up to this one is for it.
    std::chrono::steady_clock::time_point next_try;
  };

  bool deliver_next(Webhook webhook, Progress& progress, const std::stop_token& stop);

  Engine& engine_;
  std::map<std::string, Progress> progress_;  ///< By key, which is new whenever a webhook is.
};

}  // namespace lastseen
