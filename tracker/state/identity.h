#pragma once

#include "tracker/state/belief.h"

namespace lastseen {

// Among look-alikes, how many are where can be known when which is which cannot. So their tracks follow one account of
// who went where, and each track has shares: the chances that it follows each of those that have a name or a marker.

/// Those that still count, with the object's own if it has not been confused.
Shares shares_of(const Belief& belief, const Object& object, const Track& track);
void add_shares(Shares& sum, const Shares& more, double weight);
/// `part` of the way from one to the other.
Shares mixed(const Shares& from, const Shares& to, double part);
/// Gives them to a track of an object. Negligible ones are dropped.
void set_shares(const ObjectIdentity& object, Track& track, Shares shares);
double share_of(const ObjectIdentity& object, const Shares& shares);

/// A track that may follow some object.
struct Holder {
  const Object* object = nullptr;  ///< Whose track it is.
  std::size_t track = 0;
  double share = 1;

  const Track& followed() const { return object->tracks[track]; }
  double weight() const { return share * object->weights[track] * followed().existence * followed().confidence; }
};

std::vector<Holder> own_tracks(const Object& object);
/// Its own tracks, and those of the look-alikes that it has been confused with.
std::vector<Holder> holders_of(const Belief& belief, const Object& object);
/// The chance that an object's own tracks follow this very object.
double identity_of(const Belief& belief, const Object& object);

}  // namespace lastseen
