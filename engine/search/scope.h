#pragma once

#include <set>

#include "engine/locations/location_table.h"

namespace lastseen {

/// A question such as "mug in the kitchen" or "wheelchair on floor 2", parted into what and where.
struct Scope {
  std::string rest;
  std::set<LocationId> heads;  ///< Empty for the whole site.
  bool comes_last = false;     ///< Otherwise it may be a part of what the thing is called, as in "office chair".
};

/// Goes by the longest name of a location or a map, if there is more to the question than that.
Scope scope_of(std::string_view question, const LocationTable& locations);

}  // namespace lastseen
