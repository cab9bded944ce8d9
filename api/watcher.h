#pragma once

#include "api/webhook_delivery.h"

namespace lastseen {

/// What goes on without a request: checking rules, sending webhooks, and removing files that a backup had pinned.
class Watcher {
 public:
  explicit Watcher(Engine& engine);

 private:
  WebhookDelivery delivery_;
  Worker checking_;
  Worker delivering_;
};

}  // namespace lastseen
