#include "api/http/access.h"

#include <fmt/format.h>
#include <strings.h>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/tokens.h"

namespace lastseen {

namespace {

/// Whether a Host header holds "localhost" or an IP address, neither of which a web site can make its own.
bool is_fixed_host(const std::string& host) {
  const std::string name = host.substr(0, host.find(':'));
  return host.starts_with('[') || strcasecmp(name.c_str(), "localhost") == 0 ||
         name.find_first_not_of("0123456789.") == std::string::npos;
}

/// Without tokens, all that stands between a web page in this machine's browser and the data is these two checks.
std::optional<Response> refusal_of_other_sites(const Request& request) {
  const std::string host = request.header("host");
  if (!is_fixed_host(host))
    return problem(
        403, fmt::format("the Host header is {}; without tokens it must be localhost or an IP address", quote(host)));
  const std::string origin = request.header("origin");
  if (!origin.empty() && origin != "http://" + host && origin != "https://" + host)
    return problem(
        403, fmt::format("the Origin header is {}; without tokens other sites' pages are refused", quote(origin)));
  return std::nullopt;
}

}  // namespace

Access::Access(const Engine& engine, bool on_loopback) : engine_(engine) {
  if (on_loopback || !engine.records().list_tokens().empty()) return;
  fail(Fault::kInvalid,
       "that address can be reached from other machines, so it needs a token; make one with `lastseen tokens add NAME "
       "--rights admin --data {}`",
       printable(engine.folder().string()));
}

std::optional<Response> Access::refusal(Request& request, const Route* route) const {
  const Records records = engine_.records();
  if (!records.has_had_tokens()) {
    request.caller = {.rights = kMayAdminister};
    return refusal_of_other_sites(request);
  }
  if (route != nullptr && route->needs() == 0) return std::nullopt;
  const std::string given = request.header("authorization");
  const auto token = strncasecmp(given.c_str(), "Bearer ", 7) == 0 ? records.token_with_secret(trimmed(given.substr(7)))
                                                                   : std::nullopt;
  if (!token)
    return problem(401, given.empty() ? "this daemon needs the header \"Authorization: Bearer TOKEN\""
                                      : "the token in the Authorization header is wrong, or has been revoked");
  request.caller = *token;
  if (route == nullptr || (token->rights & (route->needs() | kMayAdminister)) != 0) return std::nullopt;
  return problem(403, fmt::format("the token {} lacks the right {}", quote(token->name),
                                  fmt::join(names_of(route->needs()), " or ")));
}

}  // namespace lastseen
