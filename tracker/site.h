#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "tracker/appearance.h"
#include "tracker/options.h"

namespace lastseen {

/// One look at a room or a spot, and the chance that it would have missed an object there.
struct Look {
  Time time;
  float miss = 1;

  void serialize(auto& archive) { archive(time, miss); }
};

/// Appends a look. Past a few, the two oldest become one: by then they have ruled out all that they can.
void remember(std::vector<Look>& looks, const Look& look);

/// A location as the tracker knows it. Rooms are numbered in the order of their first sweeps.
struct Room {
  LocationId location = 0;
  Polygon outline;  ///< As given, or else the hull of what has been seen.
  double area = 1;
  Vec3 centre = Vec3::Zero();
  std::vector<Look> looks;

  /// Takes in the extent of an observation. Its look is added once the observation has been weighed.
  void extend(const Observation& observation, const TrackerOptions& options);

  void serialize(auto& archive) { archive(location, outline, area, centre, looks); }
};

/// Running counts for one kind of sweep, started from a weak prior.
struct Rates {
  double looks = 2;        ///< Not counting first visits, where everything is new.
  double unexplained = 1;  ///< Detections in those looks that were no known object...
  double confirmed = 1.5;  ///< ...and were seen again,
  double refuted = 1;      ///< ...or never were.
  double shifts = 1;
  double hours_in_place = 12;

  double births_per_look() const { return unexplained / looks * confirmed / (confirmed + refuted); }
  double clutter_per_look() const { return unexplained / looks - births_per_look(); }

  void serialize(auto& archive) { archive(looks, unexplained, confirmed, refuted, shifts, hours_in_place); }
};

/// What has been learned about the site as a whole.
struct Site {
  std::int64_t objects_made = 0;
  std::map<std::string, FeatureSpace> spaces;
  Rates lists;
  Rates images{.confirmed = 9};  // A stay has passed the checks of change detection, and is rarely clutter.

  Rates& rates(bool follows_stays) { return follows_stays ? images : lists; }
  const Rates& rates(bool follows_stays) const { return follows_stays ? images : lists; }

  void serialize(auto& archive) { archive(objects_made, spaces, lists, images); }
};

}  // namespace lastseen
