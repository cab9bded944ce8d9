#include "api/handlers.h"
#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

const Parameter kNamed{"named", "boolean", "Only objects with a name, or only those without."};
const Parameter kLabel{"label", "string", "Only objects that a robot's detector gave this label."};
const Parameter kLastSeenIn{"location", "string", "Only objects that were last seen in this location."};

/// One page of the real objects that pass a request's filters, and one more.
std::vector<const Object*> select_objects(const Queries& queries, const Request& request) {
  const Belief& belief = queries.belief();
  const auto named = request.flag("named");
  const auto label = request.text("label");
  const auto location_name = request.text("location");
  const LocationId location = location_name ? queries.location(*location_name).id : 0;
  const int limit = page_limit(request);
  std::vector<const Object*> objects;
  for (auto entry = belief.objects().upper_bound(numeric_cursor(request).value_or(0));
       entry != belief.objects().end() && std::ssize(objects) <= limit; ++entry) {
    const Object& object = *entry->second.object;
    if (!is_real(object) || (named && *named == object.name.empty()) || (label && *label != object.likeliest().label))
      continue;
    if (!location_name || belief.rooms()[object.likeliest().room()]->location == location) objects.push_back(&object);
  }
  return objects;
}

std::string cursor_after(const Object* object) { return std::to_string(object->id); }

Response get_objects(Engine& engine, const Request& request) {
  Queries queries(engine);
  return page(
      request, select_objects(queries, request), [&](const Object* object) { return object_json(queries, *object); },
      cursor_after);
}

Response get_answers(Engine& engine, const Request& request) {
  const Time at = time_asked(request);
  Queries queries(engine, request.time("as_of"));
  return page(
      request, select_objects(queries, request),
      [&](const Object* object) { return answer_json(queries, *object, queries.where(*object, at), at); },
      cursor_after);
}

Response get_object(Engine& engine, const Request& request) {
  Queries queries(engine);
  return json_response(object_json(queries, queries.object(request.captured[0])));
}

Response get_answer(Engine& engine, const Request& request) {
  const Time at = time_asked(request);
  Queries queries(engine, request.time("as_of"));
  const Object& object = queries.object(request.captured[0]);
  return json_response(answer_json(queries, object, queries.where(object, at), at));
}

Response get_history(Engine& engine, const Request& request) {
  Queries queries(engine);
  std::vector<Spell> spells = queries.history(queries.object(request.captured[0]));
  const Time before = time_from_micros(numeric_cursor(request).value_or(micros_of(Time::max())));
  const Time since = request.time("since").value_or(Time::min());
  std::erase_if(spells,
                [&](const Spell& spell) { return spell.first_seen >= before || spell.last.record.time < since; });
  return page(
      request, spells, [&](const Spell& spell) { return spell_json(queries, spell); },
      [](const Spell& spell) { return std::to_string(micros_of(spell.first_seen)); });
}

Response post_object(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"name", "detection", "same"});
  const auto same = body.find("same");
  const NameRequest naming{body["name"].name(), body["detection"].text(), same && same->boolean()};
  Ticket ticket = 0;
  try {
    ticket = engine.name_detection(naming);
  } catch (const Error& error) {
    // The route exists; it is the body that is wrong.
    throw error.fault() == Fault::kNotFound ? Error(Fault::kInvalid, error.what()) : error;
  }
  return once_reflected(engine, ticket, [&engine, naming](bool reflected) {
    if (!reflected) return json_response({{"name", naming.name}}, 202);
    Queries queries(engine);
    Response response = json_response(object_json(queries, queries.object(naming.name)), 201);
    response.headers["Location"] = "/v1/objects/" + percent_encode(naming.name);
    return response;
  });
}

}  // namespace

void add_object_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/objects",
                    .id = "listObjects",
                    .summary = "The objects that more likely than not are real.",
                    .parameters = paged({kNamed, kLabel, kLastSeenIn}),
                    .reply = "list:Object",
                    .handler = [&](Request& request) { return get_objects(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/objects",
                    .id = "nameObject",
                    .summary = "State that a detection is the object with this name.",
                    .body = "Naming",
                    .reply = "Object",
                    .statuses = {201},
                    .handler = [&](Request& request) { return post_object(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}",
                    .id = "getObject",
                    .summary = "An object, by id or name.",
                    .reply = "Object",
                    .handler = [&](Request& request) { return get_object(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/where",
                    .id = "whereIs",
                    .summary = "Where an object probably is, was or will be.",
                    .parameters = {kAt, kAsOf},
                    .reply = "Answer",
                    .handler = [&](Request& request) { return get_answer(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/history",
                    .id = "getHistory",
                    .summary = "The places where an object was seen, newest first.",
                    .parameters = paged({{"since", "time", "Only those where it was seen at this time or later."}}),
                    .reply = "list:Spell",
                    .handler = [&](Request& request) { return get_history(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/where",
                    .id = "whereAre",
                    .summary = "Where each object probably is, was or will be.",
                    .parameters = paged({kAt, kAsOf, kNamed, kLabel, kLastSeenIn}),
                    .reply = "list:Answer",
                    .handler = [&](Request& request) { return get_answers(engine, request); }});
}

}  // namespace lastseen
