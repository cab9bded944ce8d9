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
    std::string name;                  ///< A name that this observation gives it.
    bool concerned = false;            ///< The observation changes it even if it takes no detection.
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
};

/// Also tells the features of the observation their kin, where it looks for jumps.
Scores hypothesise(const Belief& belief, UpdateContext& context);

/// Among many look-alikes one sighting says little, and weak guesses are better left to `reidentify_new_objects`. This
/// is how many times likelier a pairing must be for that reason to be worth keeping.
inline double crowding_of(const FeatureLikelihood& feature) { return 1 + feature.kin().count / 5; }

/// The likelihood ratio of a feature whose kin are known, if it is of a new object.
double if_newborn(const FeatureLikelihood& feature, const UpdateContext& context);

}  // namespace lastseen
