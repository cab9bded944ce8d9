#pragma once

#include <functional>

#include "tracker/state/belief.h"

namespace lastseen {

/// Whether a detection is a new example of the things that the tracker must tell apart. Beside furniture, all that
/// is carried about would seem alike.
inline bool is_example(const Detection& detection) {
  if (detection.source != Source::kRecognized) return detection.source != Source::kPropagated;
  return detection.confidence.value_or(1) >= 0.5 && detection.size.maxCoeff() < 0.3;
}

/// Another way to describe the stays that cameras find.
struct Redescription {
  Projection projection;
  /// The feature spaces whose names begin with this give way to the new one.
  std::string replaced_spaces;
  std::vector<Feature> population;  ///< Some things at large, in the new space.
  bool relabels = false;
  /// The new feature and labels of a stay, if it still exists.
  std::function<std::optional<Detection>(StayId)> describe;
};

/// Learns what each object looks like again from its exemplars. No identity changes.
BeliefChange redescribe(const Belief& belief, const Redescription& how);

}  // namespace lastseen
