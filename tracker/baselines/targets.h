#pragma once

#include "tracker/state/draft.h"

namespace lastseen::paper {

/// One observation in the closed world, whose only objects are the targets that people have marked by naming them.
struct Visit {
  const Observation& observation;
  const TrackerOptions& options;
  const Site& site;
  const Room& room;
  int room_index = 0;
  int room_count = 0;
  std::vector<const Detection*> unmarked;

  /// The variance of one component of a feature, or 0 if the track has no look to compare it with.
  double feature_noise(const Track& track, const Detection& detection) const;
  /// Whether the visit would measure something that is there.
  bool covers(const Track& track) const;
};

/// Moves a track to a detection. The position and the look are the caller's to update.
void measure(Track& track, const Visit& visit, const Detection& detection);

/// Replaces the targets, which no other object is in doubt with, by their posterior after the unmarked detections.
using TargetFilter = void (*)(const Visit& visit, const std::vector<const Group*>& targets, Draft& draft);

/// Runs `filter`, and then starts a target anew at each detection that bears its name.
void track_targets(TargetFilter filter, Visit visit, const Belief& belief, Site& site, Draft& draft);

}  // namespace lastseen::paper
