#pragma once

#include "api/router.h"
#include "formats/json.h"

namespace lastseen {

/// Paths come from the routes themselves, and the shapes of bodies from the two files of schemas beside this.
Json openapi_document(const std::vector<Route>& routes);

}  // namespace lastseen
