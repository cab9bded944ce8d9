#pragma once

#include "engine/queries/queries.h"

namespace lastseen {

/// Picks the objects that meet all the conditions which are given.
struct Selector {
  std::optional<std::string> sweep;     ///< The one that first found them.
  std::optional<std::string> location;  ///< Where they were last seen.
  Region region;                        ///< A part of that, on its newest map. Without a floor, only the heights count.
  std::optional<double> confidence_below;
  std::optional<std::vector<std::string>> objects;  ///< By id, name or tag.
  bool named = false;                               ///< Whether objects with a name are picked too.
};

struct Selection {
  std::vector<ObjectId> objects;
  int named_left = 0;  ///< They meet the conditions, but have a name.
};

/// Among the objects that are listed. Throws if there is no condition, or no such sweep or location.
Selection select_objects(const Queries& queries, const Selector& selector);

}  // namespace lastseen
