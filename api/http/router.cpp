#include "api/http/router.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    parts.emplace_back(text.substr(0, text.find(separator)));
    text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
  }
  return parts;
}

std::string decoded(std::string_view text) {
  const auto result = percent_decode(text);
  if (!result || !is_utf8(*result)) fail(Fault::kMalformed, "{} in the URL is not percent-encoded UTF-8", quote(text));
  return *result;
}

std::optional<std::vector<std::string>> match(const Route& route, const std::vector<std::string>& segments) {
  const std::vector<std::string> pattern = split(route.path, '/');
  if (pattern.size() != segments.size()) return std::nullopt;
  std::vector<std::string> captured;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i].starts_with('{') && !segments[i].empty()) {
      captured.push_back(decoded(segments[i]));
    } else if (pattern[i] != segments[i]) {
      return std::nullopt;
    }
  }
  return captured;
}

/// A parameter that the route does not take is refused, since ignoring it would answer another question.
void read_query(const Route& route, std::string query, Request& request) {
  std::ranges::replace(query, '+', ' ');
  std::vector<std::string> known;
  for (const Parameter& parameter : route.parameters) known.push_back(parameter.name);
  for (const std::string& pair : split(query, '&')) {
    if (pair.empty()) continue;
    const std::size_t equals = pair.find('=');
    const std::string name = decoded(pair.substr(0, equals));
    if (std::ranges::find(known, name) == known.end()) {
      fail(Fault::kMalformed, "{} {} has no parameter {}; it takes {}", route.method, route.path, quote(name),
           known.empty() ? "none" : fmt::format("{}", fmt::join(known, ", ")));
    }
    if (request.query.contains(name) && std::ranges::find(route.parameters, name, &Parameter::name)->type != "array")
      fail(Fault::kMalformed, "the parameter {} is given twice", name);
    request.query.emplace(name, equals == std::string::npos ? "true" : decoded(pair.substr(equals + 1)));
  }
}

}  // namespace

std::variant<const Route*, Response> find_route(const std::vector<Route>& routes, Request& request) try {
  const std::size_t mark = request.target.find('?');
  const std::string path = request.target.substr(0, mark);
  const std::vector<std::string> segments = split(path, '/');
  std::vector<std::string> methods;
  std::vector<std::string> paths;
  for (const Route& route : routes) {
    if (paths.empty() || paths.back() != route.path) paths.push_back(route.path);
    auto captured = match(route, segments);
    if (!captured) continue;
    methods.push_back(route.method);
    if (route.method != (request.method == "HEAD" ? "GET" : request.method)) continue;
    request.captured = std::move(*captured);
    if (mark != std::string::npos) read_query(route, request.target.substr(mark + 1), request);
    return &route;
  }
  if (methods.empty()) {
    const std::string hint = suggestion(path, paths);
    return problem(
        404, fmt::format("there is no route {}{}", quote(path), hint.empty() ? "; /v1/openapi.json lists them" : hint));
  }
  const std::string allowed = fmt::format("{}", fmt::join(methods, ", "));
  Response response =
      problem(405, fmt::format("{} takes {}, and not {}", quote(path), allowed, printable(request.method)));
  response.headers["Allow"] = allowed;
  return response;
} catch (const Error& error) {
  return problem(error);
}

}  // namespace lastseen
