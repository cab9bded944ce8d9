#include "tracker/corrections.h"

#include <algorithm>
#include <utility>

#include "tracker/models/measurement_model.h"
#include "tracker/state/draft.h"
#include "tracker/state/identity.h"

namespace lastseen {
namespace {

/// How well a person places something on a map, along each axis.
constexpr double kStatedPositionM = 0.25;

std::optional<ObjectId> resolve(const Belief& belief, const ObjectReference& reference) {
  if (const auto named = belief.names().find(reference.name); named != belief.names().end())
    return belief.survivor_of(named->second);
  if (const Object* own = belief.find(reference.id); own != nullptr && own->existence > 0.5)
    return belief.survivor_of(reference.id);
  std::pair<double, ObjectId> best(0.5, reference.id);
  for (const ObjectId id : belief.residents(belief.room_of(reference.location).value_or(-1))) {
    const std::map<StayId, Sighting> sightings = recent_sightings(*belief.find(id));
    const auto sighting = sightings.find(reference.stay);
    if (sighting != sightings.end() && sighting->second.probability > best.first)
      best = {sighting->second.probability, id};
  }
  return belief.find(best.second) != nullptr ? std::optional(belief.survivor_of(best.second)) : std::nullopt;
}

class Corrector {
 public:
  Corrector(const Belief& belief, const Correction& correction, const TrackerOptions& options)
      : belief_(belief), correction_(correction), options_(options), draft_(belief), rooms_(belief.rooms()) {}

  BeliefChange run() {
    const std::optional<ObjectId> id = resolve(belief_, correction_.object);
    if (correction_.reverses != 0) {
      reverse(id);
    } else if (correction_.kind == CorrectionKind::kIgnore) {
      ignore();
    } else if (id) {
      apply_to(*id);
    }
    BeliefChange change = draft_.finish();
    for (int i = 0; i < std::ssize(rooms_); ++i) {
      if (i >= std::ssize(belief_.rooms()) || rooms_[i] != belief_.rooms()[i]) change.rooms[i] = rooms_[i];
    }
    return change;
  }

 private:
  void apply_to(ObjectId id) {
    switch (correction_.kind) {
      case CorrectionKind::kName:
        return name(id);
      case CorrectionKind::kMerge:
        return merge(id);
      case CorrectionKind::kForget:
        return hide(id, Standing::kForgotten);
      case CorrectionKind::kLabel:
        return label(id);
      case CorrectionKind::kHere:
      case CorrectionKind::kPutDown:
        return point_out(id);
      case CorrectionKind::kNotThere:
        return rule_out(id);
      case CorrectionKind::kPickedUp:
        return pick_up(id);
      default:
        return;
    }
  }

  /// The index of the correction's room, which is added if no sweep has been there.
  int room() {
    if (const auto known = belief_.room_of(correction_.location)) return *known;
    Room room;
    room.extend({.location = correction_.location, .outline = correction_.outline}, options_);
    rooms_.push_back(std::make_shared<const Room>(std::move(room)));
    return static_cast<int>(rooms_.size()) - 1;
  }

  void name(ObjectId id) {
    if (belief_.names().contains(correction_.name) || !belief_.find(id)->name.empty()) return;
    draft_.reweigh(id, [](Track& track) {
      track.confidence = 1;
      return track.existence = track.absent() ? 0 : 1;
    });
    draft_.edit(id, [&](Object& named) {
      named.name = correction_.name;
      named.identify();
      named.existence = 1;
      named.duplicate = 0;
      if (named.standing == Standing::kIgnored) named.standing = Standing::kListed;
    });
  }

  void label(ObjectId id) {
    if (means_person(correction_.label)) return hide(id, Standing::kPerson);
    draft_.edit(id, [&](Object& object) {
      object.label = correction_.label;
      object.labelled_by = correction_.id;
    });
  }

  void merge(ObjectId id) {
    const std::optional<ObjectId> into = resolve(belief_, correction_.into);
    if (into && *into != id) draft_.merge(id, *into, correction_.id);
  }

  void hide(ObjectId id, Standing standing) {
    draft_.edit(id, [&](Object& object) {
      object.standing = standing;
      object.correction = correction_.id;
    });
  }

  void ignore() {
    const int index = room();
    Room changed = *rooms_[index];
    changed.ignored[correction_.id] = correction_.region;
    rooms_[index] = std::make_shared<const Room>(std::move(changed));
    for (const ObjectId id : belief_.residents(index)) {
      const Object& object = *belief_.find(id);
      const Track& track = object.likeliest();
      const bool inside = track.room() == index && correction_.region.holds(track.position);
      if (inside && object.name.empty() && object.standing == Standing::kListed) hide(id, Standing::kIgnored);
    }
  }

  /// It may be the one that is followed as a look-alike there.
  void point_out(ObjectId id) {
    const Search said{correction_.time, room(), correction_.position};
    std::pair<double, ObjectId> best(0, id);
    for (const Holder& holder : holders_of(belief_, *belief_.find(id))) {
      const Track& track = holder.followed();
      if (!said.covers(track.room(), track.position) || !track.misses.empty()) continue;
      const double metres = (said.spot.value_or(track.position) - track.position).head<2>().norm();
      if (const double fit = holder.weight() / (0.01 + metres * metres); fit > best.first)
        best = {fit, holder.object->id};
    }
    if (best.second != id) draft_.exchange(id, best.second);
    draft_.edit(id, [](Object& object) { object.identify(); });
    place(id, said.room);
  }

  void pick_up(ObjectId id) {
    draft_.edit(id, [](Object& object) { object.identify(); });
    Object object = draft_.take(id);
    Track& track = object.tracks.front();
    static_cast<Absence&>(track) = {.picked_up = correction_.time, .carrier = correction_.label};
    if (track.stay_state == StayState::kOpen) track.stay_state = StayState::kEnded;
    object.unsettled = 1;
    object.dormant = false;
    draft_.add(alone(std::move(object)));
  }

  void place(ObjectId id, int index) {
    Object object = draft_.take(id);
    Track& track = object.tracks.front();
    Habits& habits = track.habits;
    const MotionPrediction where(track, rooms_, static_cast<int>(rooms_.size()), correction_.time, track.extra_hours,
                                 zone_);
    const auto agrees = [&](int room, const Vec3& position) {
      return Search{correction_.time, index, correction_.position}.covers(room, position);
    };
    PerChain jumped = where.roaming_in(index) * (correction_.position ? 3 / rooms_[index]->area : 1);
    double likeliest = jumped.sum();
    std::optional<Vec3> usual;
    for (int i = 0; i < std::ssize(habits.places); ++i) {
      if (!agrees(habits.places[i].room, habits.places[i].centre)) continue;
      jumped += where.at_place(i);
      if (where.at_place(i).sum() > likeliest) usual = habits.places[i].centre;
      likeliest = std::max(likeliest, where.at_place(i).sum());
    }
    const PerChain put = where.put() * (agrees(track.room(), track.position) ? 1 : 0);
    habits.weigh_chains(put + jumped);

    const bool rests = put.sum() > jumped.sum();
    const bool same_spot = rests && (!correction_.position ||
                                     (*correction_.position - track.position).head<2>().norm() < 2 * kStatedPositionM);
    if (!same_spot) {
      const bool located = correction_.position || usual;
      track.position = correction_.position.value_or(usual.value_or(rooms_[index]->centre + Vec3(0, 0, 0.5)));
      track.position_variance =
          static_cast<float>(located ? kStatedPositionM * kStatedPositionM : rooms_[index]->area / 12);
      track.stay_state = StayState::kNotFollowed;
      track.stays.clear();
      track.viewpoint.reset();
      if (!rests) habits.arrive_near(index, track.position);
    }
    habits.sighted(track.position, correction_.time, same_spot ? 0 : 1, std::nullopt, zone_);
    restart(track, correction_.time, correction_.stay());
    track.trail.push_back({correction_.stay(), correction_.time, 1});
    object.dormant = false;
    if (object.standing == Standing::kIgnored) object.standing = Standing::kListed;
    draft_.add(alone(std::move(object)));
  }

  /// If it may be any of several look-alikes, those that were searched are others. Returns whether some is left.
  bool rule_out_lookalikes(const Object& object, const Search& search) {
    const std::vector<Holder> holders = holders_of(belief_, object);
    const auto searched = [&](const Track& track) {
      return !track.absent() && search.covers(track.room(), track.position);
    };
    if (std::ranges::none_of(holders,
                             [&](const Holder& each) { return each.object != &object && !searched(each.followed()); }))
      return false;
    for (const Holder& holder : holders) {
      if (!searched(holder.followed())) continue;
      draft_.edit(holder.object->id, [&](Object& other) {
        Shares shares = shares_of(belief_, other, other.tracks[holder.track]);
        std::erase_if(shares, [&](const Share& share) { return share.object == object.id; });
        set_shares(other, other.tracks[holder.track], std::move(shares));
      });
    }
    return true;
  }

  void rule_out(ObjectId id) {
    constexpr std::size_t kMaxSearches = 64;
    const Search search{correction_.time, room(), correction_.position};
    if (rule_out_lookalikes(*belief_.find(id), search)) return;
    draft_.reweigh(id, [&](Track& track) {
      if (track.absent()) return 1.0;
      if (track.searches.size() == kMaxSearches) track.searches.erase(track.searches.begin());
      track.searches.push_back(search);
      if (search.covers(track.room(), track.position)) {  // However soon after its sighting, it was taken away.
        track.extra_hours = std::max(track.extra_hours, static_cast<float>(1 - hours_between(track.seen, search.time)));
      }
      const MotionPrediction where(track, rooms_, static_cast<int>(rooms_.size()), search.time, track.extra_hours,
                                   zone_);
      const double evidence = std::max(1 - track.existence + track.existence * where.total(), 1e-30);
      return evidence / std::exchange(track.evidence, evidence);
    });
    if (draft_.find(id) == nullptr) return;  // It was in doubt at that time, and so was nothing.
    draft_.edit(id, [&](Object& object) {
      if (search.covers(object.likeliest().room(), object.likeliest().position)) object.unsettled = 1;
    });
  }

  void reverse(std::optional<ObjectId> id) {
    if (const auto named = belief_.names().find(correction_.name); named != belief_.names().end())
      draft_.edit(named->second, [](Object& object) { object.name.clear(); });
    if (correction_.kind == CorrectionKind::kSplit && id) merge(*id);
    for (std::shared_ptr<const Room>& room : rooms_) {
      if (!room->ignored.contains(correction_.reverses)) continue;
      Room changed = *room;
      changed.ignored.erase(correction_.reverses);
      room = std::make_shared<const Room>(std::move(changed));
    }
    for (const auto& [other, entry] : belief_.objects()) {
      if (entry.object->labelled_by == correction_.reverses)
        draft_.edit(other, [](Object& object) { object.label.clear(); });
      if (entry.object->correction == correction_.reverses && entry.object->standing != Standing::kListed)
        restore(*entry.object);
    }
  }

  void restore(const Object& hidden) {
    const auto borrower = belief_.names().find(hidden.lent_name);
    const bool lent = borrower != belief_.names().end();
    if (lent) draft_.edit(borrower->second, [](Object& object) { object.name.clear(); });
    if (hidden.standing == Standing::kMerged) {
      // What the other has kept of its sightings since is given back.
      draft_.reweigh(belief_.survivor_of(hidden.id), [&](Track& track) {
        if (!track.absent()) leave_to(hidden.likeliest(), track);
        return 1;
      });
    }
    draft_.edit(hidden.id, [&](Object& object) {
      if (lent) object.name = object.lent_name;
      object.lent_name.clear();
      object.distinct |= object.standing == Standing::kMerged;
      object.standing = Standing::kListed;
      object.merged_into = 0;
    });
  }

  /// Makes a track give up the place of another object, if it has one besides.
  static void leave_to(const Track& owner, Track& track) {
    std::vector<Place>& places = track.habits.places;
    const Search spot{owner.seen, owner.room(), owner.position};
    const auto theirs = [&](const Place& place) { return spot.covers(place.room, place.centre); };
    if (std::ranges::all_of(places, theirs)) return;
    const bool was_there = theirs(places.front());
    std::erase_if(places, theirs);
    if (!was_there) return;
    restart(track, places.front().last_seen, 0);
    track.position = places.front().centre;
    track.stay_state = StayState::kNotFollowed;
    track.stays.clear();
    track.viewpoint.reset();
    std::ranges::stable_sort(track.checks, {}, &Check::time);
  }

  const Belief& belief_;
  const Correction& correction_;
  const TrackerOptions& options_;
  TimeZone zone_{options_.time_zone};
  Draft draft_;
  Rooms rooms_;
};

}  // namespace

BeliefChange correct(const Belief& belief, const Correction& correction, const TrackerOptions& options) {
  return Corrector(belief, correction, options).run();
}

}  // namespace lastseen
