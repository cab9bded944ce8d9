#pragma once

#include "api/http.h"
#include "api/server_options.h"

namespace lastseen {

/// Decides who may use the API.
class Access {
 public:
  /// Throws if the server is reachable from other machines and has no token.
  Access(const ServerOptions& options, bool on_loopback);

  /// The reply for a request that may not go on.
  std::optional<Response> refusal(const Request& request) const;

 private:
  std::string token_;
};

}  // namespace lastseen
