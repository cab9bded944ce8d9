#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "tracker/state/track.h"

namespace lastseen {

/// Why an object is left out of answers. The values are stored.
enum class Standing : std::uint8_t {
  kListed = 0,
  kForgotten = 1,  ///< It is still tracked, so that its sightings do not found it anew.
  kIgnored = 2,    ///< Until it is seen outside the ignored region.
  kMerged = 3,     ///< It is no longer tracked, and its id and its sightings stand for another object's.
  kPerson = 4,     ///< It was taken for an object, and then turned out to be a person.
};

/// What an object keeps from one update to the next: who it is, and what people have said of it.
struct ObjectIdentity {
  ObjectId id = 0;
  /// Counts objects in the order of the log. Ids depend on the order of uploads, so only this may break ties.
  std::int64_t serial = 0;
  std::string name;
  std::string marker;
  std::int64_t identified = 0;   ///< Counts the times that a person or its marker has told it from its look-alikes.
  std::string label;             ///< A person's word for what kind of thing it is,
  std::int64_t labelled_by = 0;  ///< and the correction that gave it.
  float novelty = 0;             ///< Its weight in the birth and clutter counts, until it is confirmed or refuted.
  float counted = 0;             ///< The part of that which is counted as a birth.
  Time settled = Time::min();    ///< Stays up to this time have left the trails, and keep their attribution.

  bool distinct = false;  ///< A person has split it from another, so only a person may merge it.
  Standing standing = Standing::kListed;
  std::int64_t correction = 0;  ///< The one that gave it that standing, if any did.
  ObjectId merged_into = 0;
  std::string lent_name;  ///< The name that the object which it was merged into took from it.

  /// Whether it matters which of several look-alikes it is.
  bool is_individual() const { return !name.empty() || !marker.empty(); }
};

/// The members of its own are the estimate, which each update that concerns it works out anew.
struct Object : ObjectIdentity {
  std::vector<Track> tracks;
  std::vector<double> weights;  ///< Of each track, summed over the particles.
  double existence = 0;         ///< The chance that it is real, as of the last sweep that concerned it.
  float duplicate = 0;   ///< For one seen only once, the chance that it is a known object which went unrecognised.
  float unsettled = 0;   ///< Likewise, the chance that it is soon found elsewhere.
  bool dormant = false;  ///< So long missing that sweeps of its old rooms pass it by.

  /// The chance that it is real, and none of the others.
  double reality() const { return existence * (1 - duplicate); }
  /// Tracks are sorted by weight; this is the first in which it exists.
  const Track& likeliest() const;
  bool is_confused() const {
    return std::ranges::any_of(tracks, [](const Track& track) { return !track.shares.empty(); });
  }
  /// Takes it as certain that its tracks follow this very object.
  void identify() {
    ++identified;
    for (Track& track : tracks) track.shares.clear();
  }
};

/// A category that is less likely than this is not given as the answer.
constexpr float kLikelyCategory = 0.5F;

/// What kind of thing an object is; the word is empty if that is not known.
Vote category_of(const Object& object);

/// One joint hypothesis: a track for each object of a group.
struct Particle {
  double weight = 1;
  std::vector<std::uint16_t> tracks;
};

/// Objects whose identities are in doubt together. Groups are independent, and most hold one object.
struct Group {
  std::vector<Object> objects;  ///< By serial.
  std::vector<Particle> particles;

  std::int64_t key() const { return objects.front().serial; }
};

/// Drops negligible tracks and particles, sorts the rest, and sets each object's `weights`.
void prune(Group& group, std::size_t max_tracks = 10);

/// The marginal over the objects with these indices, which are moved out of `group`.
Group extract(Group& group, const std::vector<int>& members);

/// Splits a group where its objects are independent, and at the weakest links where more than `max_size` are not.
std::vector<Group> factorise(Group group, int max_size);

/// A group of one object.
Group alone(Object object);

/// The chance of each recent stay being this object, rounded to thousandths.
std::map<StayId, Sighting> recent_sightings(const Object& object);

}  // namespace lastseen
