#pragma once

#include "api/metrics.h"
#include "api/router.h"

namespace lastseen {

class Engine;

/// The whole API. The engine must outlive it.
std::vector<Route> make_routes(Engine& engine, const Metrics& metrics);

}  // namespace lastseen
