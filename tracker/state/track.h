#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "tracker/state/appearance.h"
#include "tracker/state/habits.h"
#include "tracker/state/site.h"

namespace lastseen {

/// The chance that a stay was this object.
struct Sighting {
  StayId stay = 0;
  Time time;
  float probability = 1;
  float identity = 1;  ///< Given that, the chance that it was the very thing with the object's name, and no look-alike.
};

/// The chance that what a track follows is the thing that an object's name or marker stands for. See identity.h.
struct Share {
  ObjectId object = 0;
  std::int64_t identified = 0;  ///< The object's count when this began. It is void once that has moved on.
  float chance = 0;
};
using Shares = std::vector<Share>;  ///< By object.

/// What change detection last said about the stay that a track was seen in.
enum class StayState : std::uint8_t { kNotFollowed, kOpen, kEnded };

/// A stay that change detection is following. Each location that sees an object has its own.
struct OpenStay {
  StayId stay = 0;
  LocationId observer = 0;
};

/// A look at the place where an object was thought to be.
struct Check {
  Time time;
  bool seen = false;
};

constexpr std::size_t kMaxChecks = 16;

/// A person's word that the object was not in a room, or not at one spot of it.
struct Search {
  Time time;
  int room = 0;
  std::optional<Vec3> spot;

  static constexpr float kMiss = 1e-6F;
  bool covers(int other_room, const Vec3& position) const {
    return other_room == room && (!spot || (*spot - position).head<2>().norm() < 1);
  }
};

/// Where and when an object was last seen.
struct LatestSighting {
  Time seen;
  StayId stay = 0;
  StayState stay_state = StayState::kNotFollowed;
  std::vector<OpenStay> stays;  ///< Of its present place.
  Vec3 position = Vec3::Zero();
  float position_variance = 0;
  Vec3 size = Vec3::Zero();
  std::optional<Pose> viewpoint;
  bool seen_arriving = false;  ///< A clip showed it come to this place.

  bool is_in(StayId id) const { return stay == id || std::ranges::count(stays, id, &OpenStay::stay) > 0; }
};

/// What has been learned since the latest sighting. The next one resets all of it.
struct Absence {
  /// A stay that ends within minutes was still handled, and is as likely to have left the room as after an hour.
  float extra_hours = 0;
  std::vector<Look> misses;       ///< Looks at its spot.
  std::vector<Search> searches;   ///< Likewise by people, anywhere.
  bool adrift = false;            ///< In the paper's model, it has jumped to the unknown location.
  std::optional<Time> picked_up;  ///< By `carrier`, who has not said yet where it was put down.
  std::string carrier;
  double evidence = 1;  ///< The likelihood of all those looks, as far as the particles have taken it in.
};

/// What an object looks like and is called, from all its sightings.
struct TrackDescription {
  std::string label;  ///< The latest from a robot's own detector.
  Poll category;
  Poll color;
  std::vector<StayId> exemplars;  ///< The latest stays in which a camera saw it, oldest first.
  Appearance appearance;

  /// Takes in what a new stay says that it is.
  void learn_labels(const Detection& detection) {
    category.add(category_of(detection));
    color.add(detection.labels.color);
    if (!is_single(detection.source)) add_exemplar(detection.stay);
  }
  void add_exemplar(StayId id) {
    constexpr std::size_t kMaxExemplars = 4;
    if (exemplars.size() == kMaxExemplars) exemplars.erase(exemplars.begin());
    exemplars.push_back(id);
  }
};

/// One hypothesis about one object: its latest sighting, and what is known of it given that. This is the analytic
/// half of the Rao-Blackwellised filter; particles only choose among tracks. Where the object has gone since is not
/// stored but follows from the looks that failed to find it (see MotionPrediction), so an object far from the robot
/// costs nothing.
struct Track : LatestSighting, Absence, TrackDescription {
  /// The chance, when it was last seen, that this is a real object. 0 stands for "there is no such object".
  float existence = 0;
  /// The chance that its surest stay was no phantom of the sensor. A phantom is confirmed and ends just as a real thing
  /// does, so looks leave this as it is. It is a factor of the object's existence.
  float confidence = 1;
  /// A detector model doubts the stay that began it. If it is real, it will be found again as a change when it moves.
  bool suspected = false;
  Origin origin;
  Habits habits;
  /// The latest, at most about one an hour. They begin with a miss if it was seen to arrive.
  std::vector<Check> checks;
  std::vector<Sighting> trail;  ///< Recent stays, oldest first.
  Shares shares;                ///< Empty while it has not been confused with a look-alike.

  bool is_only_suspected() const { return suspected && confidence < 0.5F; }
  bool absent() const { return existence == 0; }
  int room() const { return habits.places.front().room; }
};

}  // namespace lastseen
