#pragma once

#include "engine/queries/queries.h"
#include "tracker/queries/counting.h"

namespace lastseen {

/// Questions about a kind go by the things that were seen, and not by which object each is. So their answers are sure
/// even when that is not.
struct Census {
  /// What was last seen in one stay.
  struct Thing {
    const Object* object = nullptr;  ///< The one that it likeliest is.
    double chance = 0;               ///< That it is real, and among those asked for.
    Answer where;                    ///< Given that.
  };

  std::vector<Thing> things;
  Count total;      ///< Those that have not left the site.
  Count elsewhere;  ///< Of those, the ones in no known location.
  std::map<LocationId, Count> locations;
};

/// `kind` is words as for a search, or empty for all objects. A location or a map at their end limits the census to
/// that. `at` is a time from the last sweep on.
Census take_census(const Queries& queries, const std::string& kind, const AttributeFilter& filter, Time at);

}  // namespace lastseen
