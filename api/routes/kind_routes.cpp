#include "api/routes/handlers.h"

namespace lastseen {
namespace {

Json kind_json(const KindRecord& kind) { return {{"name", kind.name}, {"pictures", kind.pictures.size()}}; }

Response get_kinds(Engine& engine, const Request& request) {
  std::vector<KindRecord> kinds = engine.records().all_kinds();
  std::erase_if(kinds,
                [after = request.text("cursor").value_or("")](const KindRecord& kind) { return kind.name <= after; });
  return page(request, kinds, kind_json, [](const KindRecord& kind) { return kind.name; });
}

}  // namespace

void add_kind_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/kinds",
                    .id = "listKinds",
                    .summary = "The kinds of thing that the site has added, by name.",
                    .parameters = paged({}),
                    .reply = "list:Kind",
                    .handler = [&](Request& request) { return get_kinds(engine, request); }});
  routes.push_back(
      {.method = "PUT",
       .path = "/v1/kinds/{name}",
       .id = "putKind",
       .summary = "Add a kind that is known by the English words of its name. One that exists stays as it is.",
       .reply = "Kind",
       .handler = [&](Request& request) {
         return json_response(kind_json(engine.put_kind(request.captured[0], std::nullopt)));
       }});
  routes.push_back(
      {.method = "POST",
       .path = "/v1/kinds/{name}/pictures",
       .id = "addKindPicture",
       .summary = "Add a JPEG or PNG photograph to a kind, which is then known by its pictures. The kind may be new.",
       .body = "image/*",
       .reply = "Kind",
       .handler = [&](Request& request) {
         return json_response(kind_json(engine.put_kind(request.captured[0], request.body)));
       }});
  routes.push_back(
      {.method = "DELETE",
       .path = "/v1/kinds/{name}",
       .id = "removeKind",
       .summary = "Remove a kind, with its pictures.",
       .reply = "Kind",
       .handler = [&](Request& request) { return json_response(kind_json(engine.remove_kind(request.captured[0]))); }});
}

}  // namespace lastseen
