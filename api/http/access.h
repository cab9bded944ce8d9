#pragma once

#include "api/http/router.h"
#include "engine/engine.h"

namespace lastseen {

/// Decides who may do what. Tokens are looked up for each request, so making and revoking them takes effect at once.
class Access {
 public:
  /// Throws if the server is reachable from other machines and there is no token.
  Access(const Engine& engine, bool on_loopback);

  /// The reply for a request that may not go on. Otherwise it sets the caller. `route` is null if there is none.
  std::optional<Response> refusal(Request& request, const Route* route) const;

 private:
  const Engine& engine_;
};

}  // namespace lastseen
