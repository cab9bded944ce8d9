#pragma once

#include "api/http/router.h"
#include "storage/store.h"

namespace lastseen {

/// Decides who may do what. Tokens are looked up for each request, so making and revoking them takes effect at once.
class Access {
 public:
  /// Throws if the server is reachable from other machines and there is no token.
  Access(Store& store, bool on_loopback);

  /// The reply for a request that may not go on. Otherwise it sets the caller. `route` is null if there is none.
  std::optional<Response> refusal(Request& request, const Route* route) const;

 private:
  Store& store_;
};

}  // namespace lastseen
