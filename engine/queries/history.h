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
/// the same observer.
std::vector<Spell> spells_of(const std::vector<Attributed>& sightings, double same_place_m);

}  // namespace lastseen
