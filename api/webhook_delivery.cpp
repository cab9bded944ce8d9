#include "api/webhook_delivery.h"

#include <curl/curl.h>

#include "api/render/resources.h"
#include "engine/common/logging.h"
#include "formats/bytes/digest.h"

namespace lastseen {

namespace {

/// Returns what went wrong, if anything did.
std::string post_signed(const Webhook& webhook, std::int64_t event, const std::string& body, std::stop_token stop) {
  const std::string id = fmt::format("evt_{}", event);
  const std::string time = std::to_string(micros_of(now()) / 1'000'000);
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers(nullptr, curl_slist_free_all);
  for (const std::string& line :
       {std::string("Content-Type: application/json"), "webhook-id: " + id, "webhook-timestamp: " + time,
        "webhook-signature: v1," + base64_of(hmac_of(webhook.key.bytes, fmt::format("{}.{}.{}", id, time, body)))})
    headers.reset(curl_slist_append(headers.release(), line.c_str()));

  const std::unique_ptr<CURL, void (*)(CURL*)> handle(curl_easy_init(), curl_easy_cleanup);
  CURL* curl = handle.get();
  const curl_write_callback discard = [](char* /*bytes*/, std::size_t /*one*/, std::size_t count, void* /*none*/) {
    return count;
  };
  const curl_xferinfo_callback stopping = [](void* token, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
    return static_cast<std::stop_token*>(token)->stop_requested() ? 1 : 0;
  };
  curl_easy_setopt(curl, CURLOPT_URL, webhook.url.c_str());
  curl_easy_setopt(curl, CURLOPT_USERAGENT, "lastseen/" LASTSEEN_VERSION);
  curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers.get());
  curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body.c_str());
  curl_easy_setopt(curl, CURLOPT_TIMEOUT, 10L);
  curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
  curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard);
  curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
  curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, stopping);
  curl_easy_setopt(curl, CURLOPT_XFERINFODATA, &stop);
  if (const CURLcode result = curl_easy_perform(curl); result != CURLE_OK) return curl_easy_strerror(result);
  long status = 0;
  curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
  return status >= 200 && status < 300 ? "" : fmt::format("it answered {}", status);
}

}  // namespace

WebhookDelivery::WebhookDelivery(Engine& engine) : engine_(engine) { curl_global_init(CURL_GLOBAL_DEFAULT); }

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
