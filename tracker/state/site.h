#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "core/correction.h"
#include "tracker/options.h"
#include "tracker/state/appearance.h"
#include "tracker/state/habits.h"

namespace lastseen {

/// One look at a room or a spot, and the chance that it would have missed an object there.
struct Look {
  Time time;
  float miss = 1;
};

/// Appends a look. Past a few, the two oldest become one: by then they have ruled out all that they can.
/// Nothing arrives at the spot where an object was left, so there the earlier time is the one that matters.
void remember(std::vector<Look>& looks, const Look& look, bool keep_first_time = false);

/// A location as the tracker knows it. Rooms are numbered in the order of their first sweeps.
struct Room {
  LocationId location = 0;
  Polygon outline;  ///< As given, or else the hull of what has been seen.
  double area = 1;
  Vec3 centre = Vec3::Zero();
  std::vector<Look> looks;
  std::map<std::int64_t, Region> ignored;  ///< By correction.

  bool ignores(const Vec3& point) const;

  /// Takes in the extent of an observation. Its look is added once the observation has been weighed.
  void extend(const Observation& observation, const TrackerOptions& options);
};

/// How a detection that was no known object came about, kept so that it can be judged again as the rates are learned.
struct Origin {
  float births = 0;     ///< The new objects to be expected in its look, if that was a first look; else 0.
  float lookalike = 1;  ///< Its likelihood ratio as a thing of a known kind.
};

/// The share of some things that are of a kind already known.
struct Familiarity {
  double familiar = 0;
  double all = 0;

  /// The likelihood ratio of one of them.
  double ratio(double lookalike) const { return 1 + familiar / all * (lookalike - 1); }
  void learn(double lookalike, double weight);
};

/// Running counts for one kind of sweep, started from a weak prior.
struct Rates {
  double looks = 2;       ///< Not counting first visits, where everything is new.
  double births = 0.2;    ///< Detections in those looks that were new objects, as far as is known by now,
  double clutter = 1.5;   ///< and that were nothing.
  double recognised = 0;  ///< Those of the births that later proved to be known objects.
  double hits = 0;        ///< Looks that detected an object which had stayed in place,
  double misses = 0;      ///< and looks that did not, though it was there again afterwards.
  Shifts shifts;
  Familiarity of_births{6, 10};
  Familiarity of_clutter{10, 500};

  double births_per_look() const { return std::max(births, 0.1) / looks; }
  double clutter_per_look() const { return std::max(clutter, 0.1) / looks; }

  /// How many such detections a look has that are new objects, and that are clutter.
  double as_birth(const Origin& origin) const;
  double as_clutter(const Origin& origin) const { return clutter_per_look() * of_clutter.ratio(origin.lookalike); }
  double chance_of_birth(const Origin& origin) const;

  double share_recognised() const { return std::min(recognised / (std::max(births, 0.0) + 1), 0.9); }

  // The settings are only where these two start.
  double detection_rate(const TrackerOptions& options) const;
  Shifts usual_shifts(const TrackerOptions& options) const;

  /// Counts a look, and lets the counts of long ago fade.
  void count_look();
};

/// What has been learned about the site as a whole.
struct Site {
  std::int64_t objects_made = 0;
  std::map<std::string, FeatureSpace> spaces;
  Rates lists;
  Rates images{.births = 0.9,
               .clutter = 0.1};  // A stay has passed the checks of change detection, and is rarely clutter.

  Rates& rates(bool follows_stays) { return follows_stays ? images : lists; }
  const Rates& rates(bool follows_stays) const { return follows_stays ? images : lists; }

  /// The result refers to `feature`. It says nothing if the feature's space is unknown.
  FeatureLikelihood likelihood_of(const Feature& feature, float own_variance = 1) const;
};

}  // namespace lastseen
