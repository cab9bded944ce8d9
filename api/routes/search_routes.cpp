#include "api/render/resources.h"
#include "api/routes/handlers.h"
#include "engine/search/search.h"

namespace lastseen {

namespace {

const Parameter kMostMatches{"limit", "integer", "The most objects to list: 1 to 1000, by default 10."};

Json missing_models(const Engine& engine) {
  const char* lack = engine.recognizer() == nullptr
                         ? "only things that have moved are known, since no model looks for the others"
                     : !engine.describer().label_model().text ? "no model can compare words with pictures"
                                                              : nullptr;
  return lack != nullptr ? Json(fmt::format("{}; run `lastseen models get`, and restart lastseend", lack)) : Json();
}

Response matches_reply(Engine& engine, const Request& request, const auto& question) {
  const Time at = time_asked(request);
  const std::int64_t limit = request.integer("limit", 1, 1000).value_or(10);
  const Queries queries = engine.ask(request.time("as_of"), request.stop);
  const Matches matches = question.answer(queries, limit);
  Json items = Json::array();
  for (const auto& [object, score] : matches.best) {
    items.push_back(answer_json(queries, *object, queries.where(*object, at), at));
    items.back()["score"] = rounded(score);
  }
  return json_response({{"items", items},
                        {"next", nullptr},
                        {"count", matches.count},
                        {"ambiguous", matches.ambiguous},
                        {"elsewhere", matches.elsewhere},
                        {"hint", matches.count == 0 ? missing_models(engine) : Json()}});
}

}  // namespace

void add_search_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/search",
                    .id = "search",
                    .summary = "The objects that best fit some words, each with where it probably is.",
                    .parameters = {{"q", "string", "A name, or words such as `red cup` or `mug on the desk`.", true},
                                   kAt,
                                   kAsOf,
                                   kMostMatches},
                    .reply = "Matches",
                    .handler = [&](Request& request) {
                      const LocationTable locations = engine.ask().locations();
                      return matches_reply(engine, request,
                                           WordQuestion(engine.describer(), request.text("q").value_or(""), locations));
                    }});
  routes.push_back({.method = "POST",
                    .path = "/v1/search",
                    .id = "searchByPicture",
                    .summary = "The objects that look most like the subject of a JPEG or PNG photograph.",
                    .parameters = {kAt, kAsOf, kMostMatches},
                    .body = "image/*",
                    .reply = "Matches",
                    .rights = kMayRead,
                    .only_reads = true,
                    .slow = true,
                    .handler = [&](Request& request) {
                      return matches_reply(engine, request,
                                           PictureQuestion(engine.describer(), request.body, engine.options().limits));
                    }});
}

}  // namespace lastseen
