#pragma once

#include "engine/common/ids.h"
#include "engine/locations/location_table.h"
#include "storage/derived/detections.h"

namespace lastseen {

/// A detection that more likely than not was some object. A person's "it is here" is one too, of sweep 0.
struct Attributed {
  DetectionRecord record;
  double probability = 0;
  bool located = true;      ///< False for a word that gave only the location.
  LocationId location = 0;  ///< Where it was, and whose frame it is in; the record has the one that was swept.
  double identity = 1;      ///< Beside `probability`, the chance that it was no look-alike.
};

/// All of an object's sightings up to `as_of`, oldest first, with those of the objects merged into it.
std::vector<Attributed> sightings_of(Database& database, const LocationTable& locations, const Belief& belief,
                                     const Object& object, Time as_of = Time::max());

/// A time for which an object was seen in one place.
struct Spell {
  Attributed last;
  DetectionId first;
  Time first_seen;
  int sightings = 0;
};

/// Newest first. Detections within `same_place_m` of the start of a spell extend it, unless they are a later stay of
/// the same observer, or it `was_away` between two of them.
std::vector<Spell> spells_of(const std::vector<Attributed>& sightings, double same_place_m,
                             const std::function<bool(const Attributed&, const Attributed&)>& was_away);

struct UsualPlace {
  LocationId location = 0;
  Vec3 position = Vec3::Zero();
  Time last_seen;
  std::array<int, kHoursInWeek> by_hour{};  ///< In how many weeks it was seen there then.
};

/// The places that the tracker keeps for an object and then any others, each with the sightings that are nearest to it.
std::vector<UsualPlace> usual_places_of(const std::vector<Attributed>& sightings, const Belief& belief,
                                        const Object& object, const TimeZone& zone);

}  // namespace lastseen
