#include "api/webhook_delivery.h"

#include "api/render/resources.h"
#include "core/text.h"
#include "engine/common/logging.h"
#include "formats/bytes/digest.h"
#include "net/http_client.h"

namespace lastseen {

namespace {

/// Returns what went wrong, if anything did.
std::string post_signed(const Webhook& webhook, std::int64_t event, const std::string& body, std::stop_token stop) {
  const std::string id = fmt::format("evt_{}", event);
  const std::string time = std::to_string(micros_of(now()) / 1'000'000);
  const std::string signature = base64_of(hmac_of(webhook.key.bytes, fmt::format("{}.{}.{}", id, time, body)));
  const HttpReply reply = HttpClient().send({
      .method = "POST",
      .url = webhook.url,
      // An empty Expect spares the wait for a "100 Continue" that small servers never send.
      .headers = {"Content-Type: application/json", "Expect:", "webhook-id: " + id, "webhook-timestamp: " + time,
                  "webhook-signature: v1," + signature},
      .body = HttpBody::of(body),
      .take = [](auto... /*ignored*/) {},
      .timeout = std::chrono::seconds(10),
      .stop = std::move(stop),
  });
  if (reply.failure != HttpReply::kNone) return printable(reply.reason);
  return reply.succeeded() ? "" : fmt::format("it answered {}", reply.status);
}

}  // namespace

WebhookDelivery::WebhookDelivery(Engine& engine) : engine_(engine) {}

bool WebhookDelivery::deliver_some(const std::stop_token& stop) {
  bool any = false;
  std::map<std::string, Progress> before = std::exchange(progress_, {});
  const std::vector<Webhook> webhooks = engine_.records().all_webhooks();
  for (const Webhook& webhook : webhooks) {
    Progress& progress = progress_[webhook.key.bytes] = before[webhook.key.bytes];
    if (std::chrono::steady_clock::now() >= progress.next_try && !stop.stop_requested())
      any |= deliver_next(webhook, progress, stop);
  }
  return any;
}

bool WebhookDelivery::deliver_next(Webhook webhook, Progress& progress, const std::stop_token& stop) {
  std::optional queries(engine_.ask());
  const auto id = queries->next_event_for(webhook, progress.passed);
  if (!id) {
    progress.passed = queries->last_event_id();
    return false;
  }
  const std::string body = dump_json(event_json(*queries, queries->list_events({}, *id - 1, 1).at(0)));
  queries.reset();

  webhook.last_error = post_signed(webhook, *id, body, stop);
  if (webhook.last_error.empty()) {
    progress.passed = webhook.delivered = *id;
    webhook.failures = 0;
  } else {
    constexpr int kLongestPause = 600;
    const int pause = std::min(1 << std::min(webhook.failures++, 10), kLongestPause);
    progress.next_try = std::chrono::steady_clock::now() + std::chrono::seconds(pause);
    log_with(spdlog::level::warn, {{"webhook", webhook.name}, {"event", *id}},
             fmt::format("webhook {}: {}; trying again in {} s", quote(webhook.name), webhook.last_error, pause));
  }
  // A full disk must not keep an alert from going out.
  try {
    engine_.note_delivery(webhook);
  } catch (const Error& error) {
    log_with(spdlog::level::err, {{"webhook", webhook.name}},
             fmt::format("a delivery could not be noted, and may be repeated: {}", error.what()));
  }
  return webhook.failures == 0;
}

}  // namespace lastseen
