#include "api/render/openapi.h"

#include <embedded/kReplySchemas.h>
#include <embedded/kRequestSchemas.h>
#include <fmt/format.h>

#include <algorithm>

#include "engine/common/tokens.h"

namespace lastseen {
namespace {

Json reference(const std::string& schema) { return {{"$ref", "#/components/schemas/" + schema}}; }

Json reply_content(const std::string& reply) {
  if (reply.find('/') != std::string::npos) return {{reply, Json::object()}};
  if (!reply.starts_with("list:")) return {{"application/json", {{"schema", reference(reply)}}}};
  const Json properties{{"items", {{"type", "array"}, {"items", reference(reply.substr(5))}}},
                        {"next", {{"type", Json::array({"string", "null"})}}}};
  return {
      {"application/json",
       {{"schema", {{"type", "object"}, {"required", Json::array({"items", "next"})}, {"properties", properties}}}}}};
}

Json parameters_of(const Route& route) {
  Json parameters = Json::array();
  for (auto open = route.path.find('{'); open != std::string::npos; open = route.path.find('{', open + 1)) {
    const std::string name = route.path.substr(open + 1, route.path.find('}', open) - open - 1);
    parameters.push_back({{"name", name}, {"in", "path"}, {"required", true}, {"schema", {{"type", "string"}}}});
  }
  for (const Parameter& parameter : route.parameters) {
    Json schema = parameter.type == "time" ? reference("Time") : Json{{"type", parameter.type}};
    if (parameter.type == "array") schema["items"] = {{"type", "string"}};
    parameters.push_back({{"name", parameter.name},
                          {"in", "query"},
                          {"required", parameter.required},
                          {"description", parameter.description},
                          {"schema", schema}});
  }
  return parameters;
}

Json operation_of(const Route& route) {
  Json operation{{"operationId", route.id}, {"summary", route.summary}, {"parameters", parameters_of(route)}};
  operation["description"] = route.needs() == 0
                                 ? "It needs no token."
                                 : fmt::format("It needs the right {}.", fmt::join(names_of(route.needs()), " or "));
  for (const int status : route.statuses) {
    operation["responses"][std::to_string(status)] = {
        {"description", status == 202 ? "Stored, but not yet reflected in answers." : "Success."},
        {"content", reply_content(route.reply)}};
  }
  operation["responses"]["default"] = {{"description", "An error."},
                                       {"content", {{"application/problem+json", {{"schema", reference("Problem")}}}}}};
  if (!route.body.empty()) operation["requestBody"] = {{"required", true}, {"content", reply_content(route.body)}};
  if (route.takes_archive && route.body != "application/octet-stream") {
    operation["requestBody"]["content"]["application/octet-stream"] = {
        {"schema",
         {{"description",
           "A tar, tar.gz or zip archive of images with sweep.json (see the schema Manifest) or clip.json "
           "(ClipManifest)."}}}};
  }
  return operation;
}

}  // namespace

Json openapi_document(const std::vector<Route>& routes) {
  Json schemas = Json::parse(kRequestSchemas);
  schemas.update(Json::parse(kReplySchemas));
  Json document{{"openapi", "3.1.0"},
                {"info",
                 {{"title", "lastseen"},
                  {"version", LASTSEEN_VERSION},
                  {"summary", "Remembers where things are."},
                  {"license", {{"name", "MIT"}, {"identifier", "MIT"}}}}},
                {"security", Json::array({Json::object(), {{"token", Json::array()}}})},
                {"components",
                 {{"schemas", schemas}, {"securitySchemes", {{"token", {{"type", "http"}, {"scheme", "bearer"}}}}}}}};
  for (const Route& route : routes) {
    std::string method = route.method;
    std::ranges::transform(method, method.begin(), [](char c) { return static_cast<char>(c - 'A' + 'a'); });
    document["paths"][route.path][method] = operation_of(route);
  }
  return document;
}

}  // namespace lastseen
