#pragma once

#include "tracker/queries/answer.h"

namespace lastseen {

/// One sighting of an object, as its history has it.
struct PastSighting {
  Time time;
  LocationId location = 0;
  StayId stay = 0;
  Vec3 position = Vec3::Zero();
  std::optional<Pose> viewpoint;
  double probability = 1;
  bool followed = false;  ///< By change detection, which says when the stay ends.
  bool located = true;    ///< False if only its location is known.
  double identity = 1;    ///< The chance that it was this very object, and no look-alike.
};

/// A sweep that did not show the object.
struct PastLook {
  Time time;
  LocationId location = 0;
  Coverage coverage;
  bool certain = false;  ///< It was a person's search.
};

/// What is known about a stretch of time in which an object was not seen. It has a sighting on one side at least.
struct Gap {
  std::optional<PastSighting> before;
  std::optional<PastSighting> after;
  std::vector<PastLook> looks;
};

/// Where an object was at a time inside a gap, given its habits and all that came before and after.
Answer answer_in_hindsight(const Belief& belief, const Object& object, const Gap& gap, Time at,
                           const TrackerOptions& options);

}  // namespace lastseen
