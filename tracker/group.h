#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "tracker/track.h"

namespace lastseen {

struct Object {
  ObjectId id = 0;
  /// Counts objects in the order of the log. Ids depend on the order of uploads, so only this may break ties.
  std::int64_t serial = 0;
  std::string name;
  std::vector<Track> tracks;
  std::vector<double> weights;  ///< Of each track, summed over the particles.
  double existence = 0;         ///< The chance that it is real, as of the last sweep that concerned it.
  float unsettled = 0;          ///< Likewise, the chance that it is soon found elsewhere.
  bool dormant = false;         ///< So long missing that sweeps of its old rooms pass it by.
  float novelty = 0;            ///< Its weight in the birth and clutter counts, until it is confirmed or refuted.
  Time settled = Time::min();   ///< Stays up to this time have left the trails, and keep their attribution.

  /// Tracks are sorted by weight; this is the first in which it exists.
  const Track& likeliest() const;

  void serialize(auto& archive) {
    archive(id, serial, name, tracks, weights, existence, unsettled, dormant, novelty, settled);
  }
};

/// One joint hypothesis: a track for each object of a group.
struct Particle {
  double weight = 1;
  std::vector<std::uint16_t> tracks;

  void serialize(auto& archive) { archive(weight, tracks); }
};

/// Objects whose identities are in doubt together. Groups are independent, and most hold one object.
struct Group {
  std::vector<Object> objects;  ///< By serial.
  std::vector<Particle> particles;

  std::int64_t key() const { return objects.front().serial; }
  void serialize(auto& archive) { archive(objects, particles); }
};

/// Drops negligible tracks and particles, sorts the rest, and sets each object's `weights`.
void prune(Group& group);

/// The marginal over the objects with these indices.
Group select(const Group& group, const std::vector<int>& members);

/// Splits a group where its objects are independent, and at the weakest links where more than `max_size` are not.
std::vector<Group> factorise(const Group& group, int max_size);

/// The chance of each recent stay being this object, rounded to thousandths.
std::map<StayId, Sighting> recent_sightings(const Object& object);

}  // namespace lastseen
