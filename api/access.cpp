#include "api/access.h"

#include <strings.h>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

constexpr std::size_t kMinTokenLength = 16;

/// Takes the same time wherever the two differ.
bool same_secret(std::string_view given, std::string_view secret) {
  unsigned difference = given.size() == secret.size() ? 0 : 1;
  for (std::size_t i = 0; i < given.size(); ++i)
    difference |= static_cast<unsigned char>(given[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

/// Whether a Host header holds "localhost" or an IP address, neither of which a web site can make its own.
bool is_fixed_host(const std::string& host) {
  const std::string name = host.substr(0, host.find(':'));
  return host.starts_with('[') || strcasecmp(name.c_str(), "localhost") == 0 ||
         name.find_first_not_of("0123456789.") == std::string::npos;
}

}  // namespace

Access::Access(const ServerOptions& options, bool on_loopback) {
  if (options.token_file.empty()) {
    if (on_loopback) return;
    fail(Fault::kInvalid,
         "{} can be reached from other machines, so it needs a token: make one with "
         "`head -c 24 /dev/urandom | base64 > token`, and add `--set server.token_file=token`",
         printable(options.listen));
  }
  const std::string content = read_text_file(options.token_file, 4096);
  const auto words = split_words(content);
  if (words.size() != 1 || words.front().size() < kMinTokenLength) {
    fail(Fault::kInvalid, "server.token_file {} must hold one token of at least {} characters, without blanks",
         quote(options.token_file), kMinTokenLength);
  }
  token_ = words.front();
}

std::optional<Response> Access::refusal(const Request& request) const {
  if (!token_.empty()) {
    const std::string given = request.header("authorization");
    if (strncasecmp(given.c_str(), "Bearer ", 7) == 0 && same_secret(given.substr(7), token_)) return std::nullopt;
    return problem(401, given.empty() ? "this daemon needs the header \"Authorization: Bearer TOKEN\""
                                      : "the token in the Authorization header is wrong");
  }
  // Without a token, all that stands between a web page in this machine's browser and the data is these two checks.
  const std::string host = request.header("host");
  if (!is_fixed_host(host)) {
    return problem(403,
                   fmt::format("the Host header is {}; without server.token_file it must be localhost or an IP address",
                               quote(host)));
  }
  if (const std::string origin = request.header("origin"); !origin.empty() && origin != "http://" + host) {
    return problem(403, fmt::format("the Origin header is {}; without server.token_file other sites' pages are refused",
                                    quote(origin)));
  }
  return std::nullopt;
}

}  // namespace lastseen
