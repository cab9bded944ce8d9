#pragma once

#include "api/http/router.h"
#include "formats/text/json.h"

namespace lastseen {

/// Paths come from the routes themselves, and the shapes of bodies from the two files of schemas beside this.
Json openapi_document(const std::vector<Route>& routes);

}  // namespace lastseen
