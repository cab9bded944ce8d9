#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "api/routes/handlers.h"
#include "core/text.h"
#include "engine/common/tokens.h"

namespace lastseen {

namespace {

Response post_token(Engine& engine, const Request& request) {
  const Json document = body_json(request, engine);
  const Field body(document, "the body");
  body.allow_only({"name", "rights"});
  std::vector<std::string> rights;
  for (const Field& right : body["rights"].items()) rights.push_back(right.text());
  const TokenRecord token{body["name"].name(), parse_rights(rights), now()};
  Json reply = token_json(token);
  reply["token"] = engine.add_token(token);
  spdlog::info("the token {} has the rights {}", quote(token.name), fmt::join(names_of(token.rights), ","));
  return json_response(reply, 201);
}

Response delete_token(Engine& engine, const Request& request) {
  return json_response(token_json(engine.revoke_token(request.captured[0])));
}

}  // namespace

void add_token_routes(std::vector<Route>& routes, Engine& engine) {
  routes.push_back({.method = "GET",
                    .path = "/v1/caller",
                    .id = "getCaller",
                    .summary = "The name and the rights of the request's own token.",
                    .reply = "Caller",
                    .rights = ~Rights{0},
                    .handler = [](Request& request) {
                      const TokenRecord& caller = request.caller;
                      return json_response(
                          {{"name", caller.name.empty() ? Json() : Json(caller.name)},
                           {"rights", names_of((caller.rights & kMayAdminister) != 0 ? ~Rights{0} : caller.rights)}});
                    }});
  routes.push_back(
      {.method = "GET",
       .path = "/v1/tokens",
       .id = "listTokens",
       .summary = "The tokens in force, without their secrets.",
       .parameters = paged({}),
       .reply = "list:Token",
       .rights = kMayAdminister,
       .handler = [&](Request& request) { return page_by_name(request, engine.records().list_tokens(), token_json); }});
  routes.push_back({.method = "POST",
                    .path = "/v1/tokens",
                    .id = "addToken",
                    .summary = "Make a token. From the first on, every request needs one.",
                    .body = "NewToken",
                    .reply = "Token",
                    .statuses = {201},
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return post_token(engine, request); }});
  routes.push_back({.method = "DELETE",
                    .path = "/v1/tokens/{name}",
                    .id = "revokeToken",
                    .summary = "Revoke a token, at once.",
                    .reply = "Token",
                    .rights = kMayAdminister,
                    .handler = [&](Request& request) { return delete_token(engine, request); }});
}

}  // namespace lastseen
