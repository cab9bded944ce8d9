#include "storage/admin/webhooks.h"

namespace lastseen {

void save_webhook(Database& database, const Webhook& w) {
  database.run("REPLACE INTO webhooks VALUES (?, ?, ?, ?, ?, ?, ?)", w.name, w.url, w.key, w.kinds, w.delivered,
               w.failures, w.last_error);
}

void note_delivery(Database& database, const Webhook& w) {
  database.run("UPDATE webhooks SET delivered = ?, failures = ?, last_error = ? WHERE name = ? AND key = ?",
               w.delivered, w.failures, w.last_error, w.name, w.key);
}

void remove_webhook(Database& database, std::string_view name) {
  database.run("DELETE FROM webhooks WHERE name = ?", name);
}

std::vector<Webhook> all_webhooks(Database& database) {
  Query query(database, "SELECT name, url, key, kinds, delivered, failures, last_error FROM webhooks ORDER BY name");
  std::vector<Webhook> webhooks;
  for (Webhook w; query.next(w.name, w.url, w.key, w.kinds, w.delivered, w.failures, w.last_error);)
    webhooks.push_back(w);
  return webhooks;
}

std::optional<std::int64_t> next_event_for(Database& database, const Webhook& webhook, std::int64_t after) {
  return database.one<std::int64_t>("SELECT id FROM events WHERE id > ? AND (1 << kind) & ? ORDER BY id LIMIT 1",
                                    std::max(after, webhook.delivered), webhook.kinds);
}

}  // namespace lastseen
