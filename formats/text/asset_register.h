#pragma once

#include "formats/text/json.h"

namespace lastseen {

/// A CSV file with a row for each thing, as the items of `POST /v1/attributes`. A thing is given by its `tag`, or
/// else its `name`, and every other column is an attribute. `name` is for errors.
Json read_asset_register(const std::string& text, std::string_view name);

}  // namespace lastseen
