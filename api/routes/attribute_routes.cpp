#include "api/routes/handlers.h"

namespace lastseen {
namespace {

/// Numbers and booleans become text.
void read_attributes(const Field& field, AttributeChange& change) {
  if (!field.json().is_object()) field.expected("an object of keys and values");
  for (const auto& [key, value] : field.json().items()) {
    std::optional<std::string>& stored = change.values[key];
    if (value.is_null() || (value.is_string() && value.get<std::string>().empty())) continue;
    stored = value.is_number() || value.is_boolean() ? value.dump() : field[key].name();
  }
}

Response post_attributes(Engine& engine, const Request& request) {
  AttributeChange change{.object = request.captured[0]};
  engine.ask().object(change.object);
  const Json document = body_json(request, engine);
  read_attributes(Field(document, "the body"), change);
  engine.set_attributes({change});
  const Queries queries = engine.ask();
  return json_response(object_json(queries, queries.object(change.object)));
}

Response post_register(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"items"});
  std::vector<AttributeChange> changes;
  for (const Field& item : body["items"].items()) {
    AttributeChange& change = changes.emplace_back();
    if (const auto tag = item.find("tag")) change.marker = read_marker(*tag);
    item.allow_only({change.marker.empty() ? "object" : "tag", "attributes"});
    if (change.marker.empty()) change.object = item["object"].name();
    read_attributes(item["attributes"], change);
  }
  const std::vector<std::string> waiting = blaming_the_body([&] { return engine.set_attributes(changes); });
  return json_response({{"count", changes.size()}, {"waiting", waiting}});
}

}  // namespace

void add_attribute_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "POST",
                    .path = "/v1/objects/{object}/attributes",
                    .id = "setAttributes",
                    .summary = "Set some of an object's attributes. Null removes one.",
                    .body = "AttributeChanges",
                    .reply = "Object",
                    .handler = [&](Request& request) { return post_attributes(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/attributes",
                    .id = "loadRegister",
                    .summary = "Set attributes of many objects, or of none if one is refused.",
                    .body = "Register",
                    .reply = "Registered",
                    .handler = [&](Request& request) { return post_register(engine, request); }});
}

}  // namespace lastseen
