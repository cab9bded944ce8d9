#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "engine/search/selection.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

/// In the order of CorrectionKind.
const std::vector<std::string> kCorrectionTypes{"name", "rename",    "merge", "split",     "forget",  "ignore",
                                                "here", "not_there", "label", "picked_up", "put_down"};

Json party_json(const Queries& queries, ObjectId id, const std::string& tag, const std::string& name) {
  if (const auto named = queries.belief().names().find(tag); id == 0 && named != queries.belief().names().end())
    id = named->second;
  if (id == 0) return nullptr;
  const Object* object = queries.belief().find(id);
  return {{"id", object_id_text(id)},
          {"name", name.empty() ? Json() : Json(name)},
          {"title", object != nullptr ? Json(queries.title_of(*object)) : Json()},
          {"picture", picture_path(object != nullptr ? queries.pictured(*object) : std::nullopt)}};
}

Json correction_json(const Queries& queries, const CorrectionRecord& record) {
  Correction said = record.said;
  const bool merges = said.kind == CorrectionKind::kMerge;
  Json objects;
  for (const ObjectReference& object : record.objects)
    objects.push_back(party_json(queries, object.id, "", queries.name_of_tag(object.name)));
  if (said.location != 0) move_by(queries.locations().at(said.location).map_from_local(), said);
  const Region& region = said.region;
  const bool bounded = !region.floor.empty() && region.top - region.bottom < Region().top;
  return {{"id", said.id},
          {"type", kCorrectionTypes[static_cast<int>(said.kind)]},
          {"made", format_time(record.made)},
          {"undone", record.undone ? Json(format_time(*record.undone)) : Json()},
          {"made_by", record.made_by.empty() ? Json() : Json(record.made_by)},
          {"undone_by", record.undone_by.empty() ? Json() : Json(record.undone_by)},
          {"object", party_json(queries, said.object.id, said.name, record.object_name)},
          {"objects", objects},
          {"into", merges ? party_json(queries, said.into.id, "", record.new_name) : Json()},
          {"name", merges || record.new_name.empty() ? Json() : Json(record.new_name)},
          {"label", said.kind == CorrectionKind::kLabel ? Json(said.label) : Json()},
          {"by", said.kind == CorrectionKind::kPickedUp && !said.label.empty() ? Json(said.label) : Json()},
          {"detection", record.detection.empty() ? Json() : Json(record.detection)},
          {"location", said.location != 0 ? Json(queries.locations().head_of(said.location).name) : Json()},
          {"position", said.position ? write_vector(*said.position) : Json()},
          {"polygon", region.floor.empty() ? Json() : write_polygon(region.floor)},
          {"heights", bounded ? Json{rounded(region.bottom), rounded(region.top)} : Json()},
          {"time", is_dated(said.kind) ? Json(format_time(said.time)) : Json()}};
}

Response correction_reply(Engine& engine, std::int64_t id, int status) {
  const Queries queries = engine.ask();
  const auto record = queries.find_correction(id);
  if (!record || !record->is_listed()) fail(Fault::kNotFound, "there is no correction {}", id);
  Response response = json_response(correction_json(queries, *record), status);
  if (status == 201) response.headers["Location"] = fmt::format("/v1/corrections/{}", id);
  return response;
}

Response once_corrected(Engine& engine, const Engine::Receipt& receipt, int status) {
  return once_reflected(engine, receipt.ticket, [&engine, receipt, status](bool reflected) {
    return correction_reply(engine, receipt.correction, reflected ? status : 202);
  });
}

std::int64_t correction_id(const Request& request) {
  const auto id = parse_integer(request.captured[0]);
  if (!id) fail(Fault::kNotFound, "there is no correction {}; their ids are numbers", quote(request.captured[0]));
  return *id;
}

void read_nothing(const Field& body, CorrectionRequest& /*request*/) { body.allow_only({}); }

void read_rename(const Field& body, CorrectionRequest& request) {
  body.allow_only({"name"});
  request.name = body["name"].name();
}

void read_label(const Field& body, CorrectionRequest& request) {
  body.allow_only({"label"});
  request.label = body["label"].name();
}

void read_merge(const Field& body, CorrectionRequest& request) {
  body.allow_only({"into"});
  request.into = body["into"].text();
}

void read_split(const Field& body, CorrectionRequest& request) {
  body.allow_only({"detection", "name"});
  request.detection = body["detection"].text();
  if (const auto name = body.find("name")) request.name = name->name();
}

void read_word(const Field& body, CorrectionRequest& request) {
  body.allow_only({"location", "position", "time"});
  request.location = body["location"].name();
  if (const auto position = body.find("position")) request.position = read_position(*position);
  if (const auto time = body.find("time")) request.time = parse_time(time->text(), time->where());
}

void read_pickup(const Field& body, CorrectionRequest& request) {
  body.allow_only({"by", "time"});
  if (const auto by = body.find("by")) request.label = by->name();
  if (const auto time = body.find("time")) request.time = parse_time(time->text(), time->where());
}

void read_heights(const Field& body, Region& region) {
  if (const auto field = body.find("heights")) {
    const std::vector<double> heights = field->numbers(2, 1e5);
    region.bottom = heights[0];
    region.top = heights[1];
  }
}

void read_region(const Field& body, CorrectionRequest& request) {
  body.allow_only({"polygon", "heights"});
  request.region.floor = read_polygon(body["polygon"]);
  read_heights(body, request.region);
}

using BodyReader = void (*)(const Field&, CorrectionRequest&);

Response post_correction(Engine& engine, const Request& request, CorrectionKind kind, BodyReader read) {
  CorrectionRequest correction{.kind = kind};
  const bool of_location = kind == CorrectionKind::kIgnore;
  (of_location ? correction.location : correction.object) = request.captured[0];
  if (of_location) {
    engine.ask().location(correction.location);
  } else {
    engine.ask().object(correction.object);
  }
  if ((read != read_nothing && read != read_pickup) || !request.body.empty())
    read(Field(body_json(request, engine), "the body"), correction);
  return once_corrected(engine, blaming_the_body([&] { return engine.correct(correction, request.caller.name); }), 201);
}

Selector read_selector(const Field& body) {
  Selector selector;
  if (const auto sweep = body.find("sweep")) selector.sweep = sweep->name();
  if (const auto location = body.find("location")) selector.location = location->name();
  if (const auto polygon = body.find("polygon")) selector.region.floor = read_polygon(*polygon);
  read_heights(body, selector.region);
  if (const auto bound = body.find("confidence_below")) selector.confidence_below = bound->number(0, 1);
  if (const auto objects = body.find("objects")) {
    selector.objects.emplace();
    for (const Field& object : objects->items()) selector.objects->push_back(object.text());
  }
  if (const auto named = body.find("named")) selector.named = named->boolean();
  return selector;
}

Response forget_in_bulk(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"sweep", "location", "polygon", "heights", "confidence_below", "objects", "named", "dry_run"});
  const bool dry_run = body.find("dry_run") && body["dry_run"].boolean();
  Selection selection;
  Json objects = Json::array();
  {
    const Queries queries = engine.ask();
    selection = blaming_the_body([&] { return select_objects(queries, read_selector(body)); });
    for (const ObjectId id : selection.objects) objects.push_back(object_json(queries, *queries.belief().find(id)));
  }
  const Json reply{{"objects", std::move(objects)}, {"named_left", selection.named_left}, {"correction", nullptr}};
  if (dry_run || selection.objects.empty()) return json_response(reply);
  const Engine::Receipt receipt = engine.forget(selection.objects, request.caller.name);
  return once_reflected(engine, receipt.ticket, [&engine, receipt, reply = reply](bool reflected) mutable {
    const Queries queries = engine.ask();
    if (const auto record = queries.find_correction(receipt.correction))
      reply["correction"] = correction_json(queries, *record);
    return json_response(reply, reflected ? 201 : 202);
  });
}

/// Whether a correction is about this object, or about one that was merged into it.
bool concerns(const Queries& queries, const CorrectionRecord& record, const Object& object) {
  return std::ranges::any_of(queries.belief().with_merged(object.id), [&](const Object* part) {
    const auto is_it = [&](const ObjectReference& reference) { return reference.id == part->id; };
    return is_it(record.said.object) || is_it(record.said.into) || std::ranges::any_of(record.objects, is_it) ||
           (!part->name.empty() && record.said.name == part->name);
  });
}

Response get_corrections(Engine& engine, const Request& request) {
  const Queries queries = engine.ask();
  const auto kind = request.choice("type", kCorrectionTypes);
  const auto undone = request.flag("undone");
  const auto reference = request.text("object");
  const Object* object = reference ? &queries.object_even_if_hidden(*reference) : nullptr;
  const int wanted = page_limit(request) + 1;
  std::vector<CorrectionRecord> records;
  for (auto before = numeric_cursor(request).value_or(std::numeric_limits<std::int64_t>::max());
       before > 0 && std::ssize(records) < wanted;) {
    const std::vector<CorrectionRecord> batch = queries.list_corrections(before, std::max(wanted, 100));
    before = batch.empty() ? 0 : batch.back().said.id;
    std::ranges::copy_if(batch, std::back_inserter(records), [&](const CorrectionRecord& record) {
      return (!kind || record.said.kind == static_cast<CorrectionKind>(*kind)) &&
             (!undone || record.undone.has_value() == *undone) &&
             (object == nullptr || concerns(queries, record, *object));
    });
  }
  return page(
      request, records, [&](const CorrectionRecord& record) { return correction_json(queries, record); },
      [](const CorrectionRecord& record) { return std::to_string(record.said.id); });
}

}  // namespace

void add_correction_routes(std::vector<Route>& routes, Engine& engine) {
  const auto add = [&](CorrectionKind kind, const char* path, const char* id, const char* body, BodyReader read,
                       const char* summary) {
    routes.push_back(
        {.method = "POST",
         .path = path,
         .id = id,
         .summary = summary,
         .body = body,
         .reply = "Correction",
         .statuses = {201, 202},
         .handler = [&engine, kind, read](Request& request) { return post_correction(engine, request, kind, read); }});
  };
  add(CorrectionKind::kRename, "/v1/objects/{object}/rename", "renameObject", "Rename", read_rename,
      "Give an object a name, or another name.");
  add(CorrectionKind::kLabel, "/v1/objects/{object}/label", "labelObject", "Label", read_label,
      "State what kind of thing an object is.");
  add(CorrectionKind::kMerge, "/v1/objects/{object}/merge", "mergeObject", "Merge", read_merge,
      "State that an object is another. Its id and name keep working.");
  add(CorrectionKind::kSplit, "/v1/objects/{object}/split", "splitObject", "Split", read_split,
      "State that one of an object's detections is a different object.");
  add(CorrectionKind::kForget, "/v1/objects/{object}/forget", "forgetObject", "", read_nothing,
      "Leave an object out of all answers.");
  add(CorrectionKind::kHere, "/v1/objects/{object}/here", "stateHere", "Whereabouts", read_word,
      "State where an object is.");
  add(CorrectionKind::kNotThere, "/v1/objects/{object}/not-there", "stateNotThere", "Whereabouts", read_word,
      "State that an object is not in a location, or not at one spot of it.");
  add(CorrectionKind::kPickedUp, "/v1/objects/{object}/picked-up", "statePickedUp", "Pickup", read_pickup,
      "State that an object has been picked up, and is being carried.");
  add(CorrectionKind::kPutDown, "/v1/objects/{object}/put-down", "statePutDown", "Whereabouts", read_word,
      "State where it has been put down.");
  add(CorrectionKind::kIgnore, "/v1/locations/{name}/ignore", "ignoreRegion", "Region", read_region,
      "Take no notice of what is detected in a part of a location.");
  routes.push_back({.method = "POST",
                    .path = "/v1/forget",
                    .id = "forgetObjects",
                    .summary = "Forget the objects that meet some conditions, as one correction; or only list them.",
                    .body = "Selector",
                    .reply = "Forgetting",
                    .statuses = {200, 201, 202},
                    .handler = [&](Request& request) { return forget_in_bulk(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/corrections",
                    .id = "listCorrections",
                    .summary = "The names that people gave and the corrections that they made, newest first.",
                    .parameters = paged({{"object", "string", "Only those about this object."},
                                         {"type", "string", "Only those of this type."},
                                         {"undone", "boolean", "Only those that were undone, or only the others."}}),
                    .reply = "list:Correction",
                    .handler = [&](Request& request) { return get_corrections(engine, request); }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/corrections/{id}",
       .id = "getCorrection",
       .summary = "One correction.",
       .reply = "Correction",
       .handler = [&](Request& request) { return correction_reply(engine, correction_id(request), 200); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/corrections/{id}/undo",
                    .id = "undoCorrection",
                    .summary = "Take a correction or a name back. The same again changes nothing.",
                    .reply = "Correction",
                    .statuses = {200, 202},
                    .handler = [&](Request& request) {
                      return once_corrected(engine, engine.undo(correction_id(request), request.caller.name), 200);
                    }});
}

}  // namespace lastseen
