#pragma once

#include "storage/sqlite/database.h"

namespace lastseen {

struct Webhook {
  std::string name;
  std::string url;
  Blob key;
  unsigned kinds = 0;          ///< A bit for each kind of event that it is sent.
  std::int64_t delivered = 0;  ///< The last event that it no longer waits for.
  int failures = 0;            ///< In a row.
  std::string last_error;
};

/// In place of any of that name.
void save_webhook(Database& database, const Webhook& webhook);
/// Stores how delivery went, unless the webhook has been replaced or removed meanwhile.
void note_delivery(Database& database, const Webhook& webhook);
void remove_webhook(Database& database, std::string_view name);
/// By name.
std::vector<Webhook> all_webhooks(Database& database);
/// The id of the first event that it waits for.
std::optional<std::int64_t> next_event_for(Database& database, const Webhook& webhook, std::int64_t after);

}  // namespace lastseen
