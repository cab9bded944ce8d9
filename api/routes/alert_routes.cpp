#include <fmt/ranges.h>

#include "api/render/resources.h"
#include "api/routes/handlers.h"
#include "engine/maintenance/rules.h"
#include "engine/search/word_scorer.h"
#include "formats/bytes/digest.h"

namespace lastseen {

namespace {

template <class Item>
Item named_among(const std::vector<Item>& items, const std::string& name, const char* what) {
  const auto found = std::ranges::find(items, name, &Item::name);
  if (found == items.end()) fail(Fault::kNotFound, "there is no {} named {}", what, quote(name));
  return *found;
}

Json stock_json(const Stock& stock) {
  return {{"kind", stock.kind.empty() ? Json() : Json(stock.kind)},
          {"with", stock.with},
          {"without", stock.without},
          {"at_least", stock.at_least ? Json(*stock.at_least) : Json()},
          {"at_most", stock.at_most ? Json(*stock.at_most) : Json()}};
}

Stock read_stock(const Field& field) {
  field.allow_only({"kind", "with", "without", "at_least", "at_most"});
  Stock stock;
  if (const auto kind = field.find("kind")) check_words(stock.kind = kind->name());
  for (const auto& [key, conditions] : {std::pair("with", &stock.with), {"without", &stock.without}}) {
    for (const Field& item : field.find(key) ? field[key].items() : std::vector<Field>())
      conditions->push_back(item.name());
  }
  const AttributeFilter checked(stock.with, stock.without);
  if (const auto least = field.find("at_least")) stock.at_least = least->integer(1, 1'000'000);
  if (const auto most = field.find("at_most")) stock.at_most = most->integer(stock.at_least.value_or(0), 1'000'000);
  if (!stock.at_least && !stock.at_most) fail(Fault::kInvalid, "{} needs at_least or at_most", field.where());
  return stock;
}

Json rule_json(const Queries& queries, const Rule& rule) {
  const Object* object = subject_of(queries, rule);
  const auto reading = reading_of(queries, rule, now());
  return {{"name", rule.name},
          {"location", queries.locations().head_of(rule.location).name},
          {"object", !rule.object ? Json() : Json(object_id_text(object != nullptr ? object->id : *rule.object))},
          {"title", object != nullptr ? Json(queries.title_of(*object)) : Json()},
          {"stock", rule.stock ? stock_json(*rule.stock) : Json()},
          {"probability", rule.is_about_sweeps() ? Json() : Json(rule.threshold)},
          {"hours", rule.is_about_sweeps() ? Json(rule.threshold) : Json()},
          {"reading", reading ? Json(rounded(*reading)) : Json()},
          {"firing_since", rule.firing_since ? Json(format_time(*rule.firing_since)) : Json()}};
}

Rule read_rule(Engine& engine, const Request& request) try {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  check_name(request.captured[0], "the rule's name");
  const Queries queries = engine.ask();
  Rule rule{.name = request.captured[0], .location = queries.location(body["location"].name()).id, .made = now()};
  rule.threshold = body.find("probability") ? body["probability"].number(0.01, 0.999) : 0.9;
  if (body.find("stock")) {
    body.allow_only({"location", "stock", "probability"});
    rule.stock = read_stock(body["stock"]);
    return rule;
  }
  if (!body.find("object")) {
    body.allow_only({"location", "hours"});
    rule.threshold = body["hours"].number(1e-4, 1e6);
    return rule;
  }
  body.allow_only({"location", "object", "probability"});
  const Object& object = queries.object(body["object"].name());
  rule.object = object.id;
  rule.tag = object.name;
  return rule;
} catch (const Error& error) {
  throw Error(error.fault() == Fault::kNotFound ? Fault::kInvalid : error.fault(), error.what());
}

Response put_rule(Engine& engine, const Request& request) {
  const Rule rule = engine.put_rule(read_rule(engine, request));
  return json_response(rule_json(engine.ask(), rule));
}

Response get_rules(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return page_by_name(request, queries.all_rules(), [&](const Rule& rule) { return rule_json(queries, rule); });
}

Response delete_rule(Engine& engine, const Request& request) {
  const Rule rule = named_among(engine.records().all_rules(), request.captured[0], "rule");
  engine.remove_rule(rule.name);
  return json_response(rule_json(engine.ask(), rule));
}

Json webhook_json(const Webhook& webhook) {
  Json types = Json::array();
  for (std::size_t kind = 0; kind < kEventKinds.size(); ++kind) {
    if ((webhook.kinds >> kind & 1U) != 0) types.push_back(kEventKinds[kind]);
  }
  return {{"name", webhook.name},
          {"url", webhook.url},
          {"types", types},
          {"delivered", webhook.delivered},
          {"failures", webhook.failures},
          {"last_error", webhook.failures > 0 ? Json(webhook.last_error) : Json()}};
}

Response put_webhook(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"url", "types"});
  check_name(request.captured[0], "the webhook's name");
  Webhook webhook{.name = request.captured[0], .url = body["url"].text(), .key = {secret_bytes(32)}};
  const bool on_the_web = webhook.url.starts_with("http://") || webhook.url.starts_with("https://");
  if (!on_the_web || webhook.url.size() > 2000 || webhook.url != printable(webhook.url) ||
      webhook.url.find(' ') != std::string::npos)
    body["url"].expected("an http or https URL");
  const Json usual{"alert", "all_clear", "stuck", "map_shifted", "no_overlap"};
  for (const Field& type : body.find("types").value_or(Field(usual, "")).items()) {
    const auto kind = std::ranges::find(kEventKinds, type.text());
    if (kind == kEventKinds.end()) type.expected(fmt::format("one of {}", fmt::join(kEventKinds, ", ")));
    webhook.kinds |= 1U << (kind - kEventKinds.begin());
  }
  if (webhook.kinds == 0) body["types"].expected("a list of at least one type");
  webhook = engine.put_webhook(webhook);
  Json reply = webhook_json(webhook);
  reply["secret"] = "whsec_" + base64_of(webhook.key.bytes);
  return json_response(reply);
}

Response delete_webhook(Engine& engine, const Request& request) {
  const Webhook webhook = named_among(engine.records().all_webhooks(), request.captured[0], "webhook");
  engine.remove_webhook(webhook.name);
  return json_response(webhook_json(webhook));
}

}  // namespace

void add_alert_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/rules",
                    .id = "listRules",
                    .summary = "The rules that raise alerts, and whether each holds.",
                    .parameters = paged({}),
                    .reply = "list:Rule",
                    .handler = [&](Request& request) { return get_rules(engine, request); }});
  routes.push_back({.method = "PUT",
                    .path = "/v1/rules/{name}",
                    .id = "putRule",
                    .summary = "Raise an alert when an object has left a location, or a location has too few or too "
                               "many of a kind, or goes unswept.",
                    .body = "NewRule",
                    .reply = "Rule",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return put_rule(engine, request); }});
  routes.push_back({.method = "DELETE",
                    .path = "/v1/rules/{name}",
                    .id = "removeRule",
                    .summary = "Remove a rule.",
                    .reply = "Rule",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return delete_rule(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/webhooks",
                    .id = "listWebhooks",
                    .summary = "Where events are sent, and how that goes.",
                    .parameters = paged({}),
                    .reply = "list:Webhook",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) {
                      return page_by_name(request, engine.records().all_webhooks(), webhook_json);
                    }});
  routes.push_back({.method = "PUT",
                    .path = "/v1/webhooks/{name}",
                    .id = "putWebhook",
                    .summary = "Send events to a URL, signed with a new secret.",
                    .body = "NewWebhook",
                    .reply = "Webhook",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return put_webhook(engine, request); }});
  routes.push_back({.method = "DELETE",
                    .path = "/v1/webhooks/{name}",
                    .id = "removeWebhook",
                    .summary = "Stop sending them.",
                    .reply = "Webhook",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return delete_webhook(engine, request); }});
}

}  // namespace lastseen
