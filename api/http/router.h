#pragma once

#include <variant>

#include "api/http/message.h"

namespace lastseen {

struct Parameter {
  std::string name;
  std::string type;  ///< As in JSON Schema, or "time". An "array" is of texts, and may be given several times.
  std::string description;
  bool required = false;
};

/// One operation. The OpenAPI document is made from these.
struct Route {
  std::string method;
  std::string path;  ///< With `{name}` for each variable part.
  std::string id;
  std::string summary;
  std::vector<Parameter> parameters;
  std::string body;   ///< The schema of its JSON body, or a media type, if it takes one.
  std::string reply;  ///< A schema, "list:" and a schema, or a media type.
  std::vector<int> statuses{200};
  /// Any one of these allows it, and 0 is for anyone. By default, reading for a GET and correcting for all else.
  std::optional<Rights> rights;
  bool takes_archive = false;
  bool only_reads = false;  ///< Though it is no GET.
  bool slow = false;        ///< It may take seconds. So may any with `as_of`.
  std::function<Response(Request&)> handler;

  Rights needs() const { return rights.value_or(method == "GET" ? kMayRead : kMayCorrect); }
};

/// Finds the route for a request and fills in `captured` and `query`, or else gives the reply that refuses it.
std::variant<const Route*, Response> find_route(const std::vector<Route>& routes, Request& request);

}  // namespace lastseen
