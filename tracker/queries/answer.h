#pragma once

#include <map>
#include <optional>
#include <vector>

#include "tracker/state/identity.h"

namespace lastseen {

/// Why a place is worth a look.
enum class Basis { kSeen, kHabit, kRoom };

inline std::string_view to_string(Basis basis) {
  return basis == Basis::kSeen ? "seen" : basis == Basis::kHabit ? "habit" : "room";
}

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
  double identity = 1;   ///< The chance that the thing of its last sighting is this very one, and no look-alike.
  double left_site = 0;  ///< A part of `gone`,
  double carried = 0;    ///< as is being with whoever picked it up.
};

/// How often and how far an object shifts, from its own evidence and the site's.
Shifts shifts_of(const Track& track, const Site& site, const TrackerOptions& options);

LastSeen last_seen(const Belief& belief, const Object& object);

/// Whether an answer lists each room that a lost object may have strayed to. In a large site those are hundreds, so a
/// brief one leaves them out unless they may reach 0.5%, and its cost does not grow with the site.
enum class Detail { kFull, kBrief };

/// For a time at or after the object's latest sightings.
Answer answer(const Belief& belief, const Object& object, Time at, const TrackerOptions& options,
              Detail detail = Detail::kFull);
/// Likewise for what some tracks follow, without a last sighting.
Answer answer_from(const Belief& belief, const std::vector<Holder>& holders, Time at, const TrackerOptions& options,
                   Detail detail = Detail::kFull);

/// Finishes an answer whose hypotheses and `gone` are in proportion to their chances: adds the weight of being anywhere
/// in each room, normalises, sums up by location, and joins places that are not distinct. `unlisted` is the weight of
/// rooms that `roaming` leaves out.
Answer completed(Answer answer, const Belief& belief, const std::vector<double>& roaming, const TrackerOptions& options,
                 double unlisted = 0);

}  // namespace lastseen
