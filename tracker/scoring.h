#pragma once

#include <vector>

#include "tracker/assignment.h"
#include "tracker/track_update.h"

namespace lastseen {

/// The association problem that one observation poses: who may have caused each detection, and how likely that is.
struct Scores {
  struct Party {
    const Object* object = nullptr;
    int group = 0;                     ///< Index into `groups`.
    std::vector<TrackUpdate> updates;  ///< For each of its tracks.
    std::string name;                  ///< A name that this observation gives it.
    bool concerned = false;            ///< The observation changes it even if it takes no detection.
  };

  /// Whole groups are drawn in. A group's objects are adjacent in `parties`, and `contenders` runs in step.
  std::vector<const Group*> groups;
  std::vector<Party> parties;
  std::vector<Contender> contenders;

  /// For each detection that no object takes, the chance that it is a new object and not clutter.
  std::vector<double> newborn;
  Marginals marginals;
};

Scores score(const Belief& belief, const Scene& scene);

}  // namespace lastseen
