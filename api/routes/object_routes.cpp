#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

const Parameter kNamed{"named", "boolean", "Only objects with a name, or only those without."};
const Parameter kLabel{"label", "string", "Only objects of this category."};
const Parameter kLastSeenIn{"location", "string", "Only objects that were last seen in this location."};

/// One page of the real objects that pass a request's filters, and one more.
std::vector<const Object*> select_objects(const Queries& queries, const Request& request) {
  const Belief& belief = queries.belief();
  const auto named = request.flag("named");
  const auto label = request.text("label");
  const auto location_name = request.text("location");
  const LocationId location = location_name ? queries.location(*location_name).id : 0;
  const AttributeFilter filter = filter_asked(request);
  const int limit = page_limit(request);
  std::vector<const Object*> objects;
  for (auto entry = belief.objects().upper_bound(numeric_cursor(request).value_or(0));
       entry != belief.objects().end() && std::ssize(objects) <= limit; ++entry) {
    const Object& object = *entry->second.object;
    if (!is_real(object) || (named && *named == object.name.empty()) ||
        (label && *label != queries.label_of(object).word) ||
        (!filter.empty() && !filter.passes(queries.attributes_of(object))))
      continue;
    if (!location_name ||
        queries.locations().head_of(belief.rooms()[object.likeliest().room()]->location).id == location)
      objects.push_back(&object);
  }
  return objects;
}

std::string cursor_after(const Object* object) { return std::to_string(object->id); }

Response get_objects(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return page(
      request, select_objects(queries, request), [&](const Object* object) { return object_json(queries, *object); },
      cursor_after);
}

Response get_answers(Engine& engine, const Request& request) {
  const Time at = time_asked(request);
  const Queries queries = engine.ask(request.time("as_of"), request.stop);
  return page(
      request, select_objects(queries, request),
      [&](const Object* object) { return answer_json(queries, *object, queries.where(*object, at), at); },
      cursor_after);
}

Response get_object(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  return json_response(object_json(queries, queries.object(request.captured[0])));
}

Response get_answer(Engine& engine, const Request& request) {
  const Time at = time_asked(request);
  const Queries queries = engine.ask(request.time("as_of"), request.stop);
  const Object& object = queries.object(request.captured[0]);
  return json_response(answer_json(queries, object, queries.where(object, at), at));
}

Response get_history(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  std::vector<Spell> spells = queries.history(queries.object(request.captured[0]));
  const Time before = time_from_micros(numeric_cursor(request).value_or(micros_of(Time::max())));
  const Time since = request.time("since").value_or(Time::min());
  std::erase_if(spells,
                [&](const Spell& spell) { return spell.first_seen >= before || spell.last.record.time < since; });
  return page(
      request, spells, [&](const Spell& spell) { return spell_json(queries, spell); },
      [](const Spell& spell) { return std::to_string(micros_of(spell.first_seen)); });
}

Engine::Receipt submit_name(Engine& engine, const Field& body, const std::string& author) {
  const bool same = body.find("same") && body["same"].boolean();
  if (!body.find("sweep")) {
    if (!body.find("detection"))
      fail(Fault::kInvalid,
           R"(the body needs "detection"; or "sweep" with "frame" and "pixels", or with "position" and "size")");
    body.allow_only({"name", "same", "detection"});
    return engine.name_detection({body["name"].name(), body["detection"].text(), same}, author);
  }
  PointRequest request{.name = body["name"].name(), .sweep = body["sweep"].text(), .same = same};
  if (body.find("frame") || body.find("pixels")) {
    body.allow_only({"name", "same", "sweep", "frame", "pixels"});
    const std::vector<double> pixels = body["pixels"].numbers(4, 1 << 20);
    const auto side = [&](int i) { return std::max(0, static_cast<int>(std::lround(pixels[i]))); };
    request.part = {body["frame"].integer(0, 1 << 30), side(0), side(1), side(2), side(3)};
  } else {
    body.allow_only({"name", "same", "sweep", "position", "size"});
    request.position = read_position(body["position"]);
    request.size = read_size(body["size"]);
  }
  return engine.point_at(request, author);
}

Response post_object(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  const std::string name = body["name"].name();
  const Engine::Receipt receipt = blaming_the_body([&] { return submit_name(engine, body, request.caller.name); });
  return once_reflected(engine, receipt.ticket, [&engine, name, receipt](bool reflected) {
    if (!reflected) {
      Response response = problem(503, "the name is stored, but answers do not reflect it yet; do not send it again");
      response.headers.erase("Retry-After");
      return response;
    }
    const Queries queries = engine.ask();
    if (!queries.find_correction(receipt.correction)) {
      fail(Fault::kInvalid,
           "the sweep has no depth readings in those pixels or at that position, or what is there has another name "
           "or was erased");
    }
    Response response = json_response(object_json(queries, queries.object(name)), 201);
    response.headers["Location"] = "/v1/objects/" + percent_encode(name);
    return response;
  });
}

}  // namespace

void add_object_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/objects",
                    .id = "listObjects",
                    .summary = "The objects that more likely than not are real.",
                    .parameters = paged({kNamed, kLabel, kLastSeenIn, kWith, kWithout}),
                    .reply = "list:Object",
                    .handler = [&](Request& request) { return get_objects(engine, request); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/objects",
                    .id = "nameObject",
                    .summary = "State that a detection, or something pointed at, is the object with this name.",
                    .body = "Naming",
                    .reply = "Object",
                    .statuses = {201},
                    .handler = [&](Request& request) { return post_object(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}",
                    .id = "getObject",
                    .summary = "An object, by id, name or tag.",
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
                    .parameters = paged({kAt, kAsOf, kNamed, kLabel, kLastSeenIn, kWith, kWithout}),
                    .reply = "list:Answer",
                    .handler = [&](Request& request) { return get_answers(engine, request); }});
}

}  // namespace lastseen
