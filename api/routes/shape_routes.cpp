#include "api/routes/handlers.h"
#include "core/error.h"
#include "core/text.h"
#include "engine/common/ids.h"
#include "formats/meshes/mesh_writer.h"
#include "formats/text/json_geometry.h"

namespace lastseen {
namespace {

Json known_json(const KnownSummary& summary) {
  return {{"name", summary.name},
          {"size", write_vector(summary.size.cast<double>())},
          {"triangles", summary.triangles},
          {"pictures", summary.pictures}};
}

Response once_fitted(Engine& engine, const Json& reply) {
  return {.await = [&engine](const std::function<void()>& done) { engine.when_fitted(done); },
          .then = [reply] { return json_response(reply); }};
}

Response put_known(Engine& engine, Request& request) {
  const std::string name = request.captured[0];
  engine.put_known_object(read_known_upload(name, body_as_file(request, engine),
                                            request.number("scale", 1e-6, 1e6).value_or(1), engine.scratch(),
                                            engine.options().limits));
  return once_fitted(engine, known_json(engine.records().known_summary(name)));
}

Response remove_known(Engine& engine, const Request& request) {
  const Json removed = known_json(engine.records().known_summary(request.captured[0]));
  engine.remove_known_object(request.captured[0]);
  return once_fitted(engine, removed);
}

Response with_shape(Engine& engine, const Request& request,
                    const std::function<Response(const Queries&, const StoredShape&)>& reply) {
  const ObjectId id = engine.ask().object(request.captured[0]).id;
  return {.await = [&engine, id](std::function<void()> done) { engine.when_shaped(id, std::move(done)); },
          .then =
              [&engine, id, reply] {
                const Queries queries = engine.ask();
                const auto stored = queries.find_shape(id);
                if (!stored)
                  fail(Fault::kNotFound, "{} has no shape, since no sweep of depth images shows enough of it",
                       object_id_text(id));
                return reply(queries, *stored);
              }};
}

Response shape_reply(const Queries& queries, const StoredShape& stored) {
  const Mesh& mesh = stored.shape.mesh;
  Vec2 areas = Vec2::Zero();  // Guessed and seen.
  for (int i = 0; i < std::ssize(mesh.triangles); ++i)
    areas[stored.shape.shows(mesh.triangles[i]) ? 1 : 0] += mesh.area_of(i).norm();
  const auto finding = queries.finding_of(stored.stay);
  return json_response({{"size", write_vector(mesh.bounds().sizes().cast<double>())},
                        {"triangles", mesh.triangles.size()},
                        {"seen", rounded(areas[1] / areas.sum())},
                        {"views", stored.views},
                        {"stays", stored.stays},
                        {"prior", stored.prior.empty() ? Json() : Json(stored.prior)},
                        {"pose", finding ? write_pose(queries.locations().at(finding->location).map_from_local() *
                                                      Eigen::Translation3d(finding->detection.position) *
                                                      stored.stay_from_shape.cast<double>())
                                         : Json()}});
}

Response get_mesh(Engine& engine, const Request& request) {
  const bool ply = request.choice("format", {"glb", "ply"}) == 1;
  return with_shape(engine, request, [ply](const Queries& /*queries*/, const StoredShape& stored) {
    return ply ? Response{.content_type = "application/octet-stream", .body = write_ply(stored.shape)}
               : Response{.content_type = "model/gltf-binary", .body = write_glb(stored.shape)};
  });
}

}  // namespace

void add_shape_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/models",
                    .id = "listModels",
                    .summary = "The registered meshes of known objects.",
                    .parameters = paged({}),
                    .reply = "list:Model",
                    .handler = [&](Request& request) {
                      return page_by_name(request, engine.records().known_summaries(), known_json);
                    }});
  routes.push_back({.method = "PUT",
                    .path = "/v1/models/{name}",
                    .id = "putModel",
                    .summary = "Register or replace a mesh: OBJ, PLY, STL or OFF, or an archive of model.json with it "
                               "and reference pictures.",
                    .parameters = {{"scale", "number", "Its unit in metres; by default 1."}},
                    .body = "application/octet-stream",
                    .reply = "Model",
                    .takes_archive = true,
                    .handler = [&](Request& request) { return put_known(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/models/{name}",
                    .id = "getModel",
                    .summary = "One of those.",
                    .reply = "Model",
                    .handler = [&](Request& request) {
                      return json_response(known_json(engine.records().known_summary(request.captured[0])));
                    }});
  routes.push_back({.method = "DELETE",
                    .path = "/v1/models/{name}",
                    .id = "removeModel",
                    .summary = "Remove it.",
                    .reply = "Model",
                    .handler = [&](Request& request) { return remove_known(engine, request); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/shape",
                    .id = "getShape",
                    .summary = "What an object's mesh was made from, and where it stood.",
                    .reply = "Shape",
                    .slow = true,
                    .handler = [&](Request& request) { return with_shape(engine, request, shape_reply); }});
  routes.push_back({.method = "GET",
                    .path = "/v1/objects/{object}/mesh",
                    .id = "getMesh",
                    .summary = "Its mesh in its own frame, with what was seen and what was guessed.",
                    .parameters = {{"format", "string", "`glb`, the default, or `ply`."}},
                    .reply = "model/gltf-binary",
                    .rights = kMaySeePictures,
                    .slow = true,
                    .handler = [&](Request& request) { return get_mesh(engine, request); }});
}

}  // namespace lastseen
