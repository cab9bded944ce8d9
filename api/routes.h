#pragma once

#include "api/http/metrics.h"
#include "api/http/router.h"

namespace lastseen {

class Engine;

/// The whole API. The engine must outlive it.
std::vector<Route> make_routes(Engine& engine, const Metrics& metrics);

}  // namespace lastseen
