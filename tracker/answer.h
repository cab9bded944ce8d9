#pragma once

#include <map>
#include <optional>
#include <vector>

#include "tracker/belief.h"

namespace lastseen {

/// Why a place is worth a look.
enum class Basis { kSeen, kHabit, kRoom };

struct Hypothesis {
  LocationId location = 0;
  double probability = 0;
  Vec3 position = Vec3::Zero();
  Vec3 variance = Vec3::Zero();
  Basis basis = Basis::kSeen;
  std::optional<Time> last_checked;
  std::optional<Pose> viewpoint;
};

struct LastSeen {
  Time time;
  LocationId location = 0;
  StayId stay = 0;
  double probability = 0;
};

/// Where an object is at some time, given that it is real.
struct Answer {
  std::vector<Hypothesis> hypotheses;  ///< Distinct places, likeliest first.
  std::map<LocationId, double> locations;
  double gone = 0;
  std::optional<LastSeen> last_seen;
};

LastSeen last_seen(const Belief& belief, const Object& object);

/// For a time at or after the object's latest sightings.
Answer answer(const Belief& belief, const Object& object, Time at, const TrackerOptions& options);

/// One sighting of an object, as its history has it.
struct PastSighting {
  Time time;
  LocationId location = 0;
  StayId stay = 0;
  Vec3 position = Vec3::Zero();
  std::optional<Pose> viewpoint;
  double probability = 1;
};

/// For an earlier time, from the sightings on either side of it. Between two places, it is taken to have moved at a
/// uniformly random moment.
Answer answer_between(const std::optional<PastSighting>& before, const PastSighting& after, Time at,
                      const TrackerOptions& options);

}  // namespace lastseen
