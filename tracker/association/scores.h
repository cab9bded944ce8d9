#pragma once

#include <vector>

#include "tracker/association/marginals.h"
#include "tracker/models/measurement_model.h"

namespace lastseen {

/// The association problem that one observation poses: who may have caused each detection, and how likely that is.
struct Scores {
  struct TargetPrediction {
    const Object* object = nullptr;
    int group = 0;                     ///< Index into `groups`.
    std::vector<TrackUpdate> updates;  ///< For each of its tracks.
    bool concerned = false;            ///< The observation changes it even if it takes no detection.
    const Detection* proof = nullptr;  ///< The one that a name or a marker says is this object.
    std::optional<int> fleet;          ///< The same for look-alikes that compete; see fleets.h.
    bool in_crowd = false;
    std::optional<Shares> travellers;  ///< The mean shares of the look-alikes that are on their way with it.

    const TrackUpdate& likeliest() const { return updates[&object->likeliest() - object->tracks.data()]; }
  };

  /// Whole groups are drawn in. A group's objects are adjacent in `predictions`, and `targets` runs in step.
  std::vector<const Group*> groups;
  std::vector<TargetPrediction> predictions;
  std::vector<Target> targets;

  /// For each detection that no object takes, the chance that it is a new object and not clutter, unless it is a
  /// phantom.
  std::vector<double> newborn;
  std::vector<Origin> origins;
  Marginals marginals;

  void propagate() { marginals = propagate_beliefs(targets, static_cast<int>(newborn.size())); }
};

}  // namespace lastseen
