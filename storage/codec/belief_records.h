#pragma once

#include "storage/codec/records.h"
#include "tracker/state/belief.h"

// The records of the four parts of a belief. See blob.h for how to change one.

namespace lastseen {

void serialize(auto& archive, Projection& projection) {
  archive(projection.descriptor, projection.epoch, projection.learned_at, projection.learned_from, projection.mean,
          projection.directions);
}

// The site.
void serialize(auto& archive, FeatureSpace& space) {
  archive(space.count, space.mean, space.squares, space.stated_noise, space.learned_components, space.noise_samples);
}
void serialize(auto& archive, Shifts& shifts) { archive(shifts.count, shifts.hours, shifts.squares); }
void serialize(auto& archive, Familiarity& familiarity) { archive(familiarity.familiar, familiarity.all); }
void serialize(auto& archive, Rates& rates) {
  archive(rates.looks, rates.births, rates.clutter, rates.recognised, rates.hits, rates.misses, rates.shifts,
          rates.of_births, rates.of_clutter);
}
void serialize(auto& archive, Site& site) { archive(site.objects_made, site.spaces, site.lists, site.images); }

// A room.
void serialize(auto& archive, Look& look) { archive(look.time, look.miss); }
void serialize(auto& archive, Room& room) {
  archive(room.location, room.outline, room.area, room.centre, room.looks, room.ignored);
}

// A group.
void serialize(auto& archive, Origin& origin) { archive(origin.births, origin.lookalike); }
void serialize(auto& archive, OpenStay& open) { archive(open.stay, open.observer); }
void serialize(auto& archive, Poll& poll) { archive(poll.scores, poll.count); }
void serialize(auto& archive, Appearance& appearance) {
  archive(appearance.space, appearance.look, appearance.as_placed, appearance.look_variance,
          appearance.as_placed_variance, appearance.covariance);
}
void serialize(auto& archive, Place& place) {
  archive(place.room, place.centre, place.arrivals, place.sightings, place.last_seen, place.longest_gap, place.by_hour);
}
void serialize(auto& archive, Habits& habits) {
  archive(habits.chains, habits.places, habits.new_places, habits.shifts);
}
void serialize(auto& archive, Search& search) { archive(search.time, search.room, search.spot); }
void serialize(auto& archive, Check& check) { archive(check.time, check.seen); }
void serialize(auto& archive, Sighting& sighting) {
  archive(sighting.stay, sighting.time, sighting.probability);
  if (version_of(archive) >= 2) archive(sighting.identity);
}
void serialize(auto& archive, Share& share) { archive(share.object, share.identified, share.chance); }
void serialize(auto& archive, Track& track) {
  archive(track.existence);
  if (track.absent()) return;
  archive(track.origin, track.seen, track.stay, track.stay_state, track.stays, track.position, track.position_variance,
          track.size, track.viewpoint, track.label, track.category, track.color, track.exemplars, track.appearance,
          track.habits, track.extra_hours, track.misses, track.searches, track.checks, track.adrift, track.evidence,
          track.trail);
  if (version_of(archive) >= 2)
    archive(track.confidence, track.suspected, track.seen_arriving, track.shares, track.picked_up, track.carrier);
}
void serialize(auto& archive, Object& object) {
  archive(object.id, object.serial, object.name, object.label, object.labelled_by, object.tracks, object.weights,
          object.existence, object.duplicate, object.unsettled, object.dormant, object.novelty, object.counted,
          object.settled, object.distinct, object.standing, object.correction, object.merged_into, object.lent_name);
  if (version_of(archive) >= 2) archive(object.marker, object.identified);
}
void serialize(auto& archive, Particle& particle) { archive(particle.weight, particle.tracks); }
void serialize(auto& archive, Group& group) { archive(group.objects, group.particles); }

}  // namespace lastseen
