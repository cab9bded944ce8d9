#include "engine/queries.h"

#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/text.h"
#include "engine/binding.h"
#include "engine/replay.h"
#include "storage/beliefs.h"

namespace lastseen {
namespace {

PastSighting past(const Attributed& sighting) {
  const DetectionRecord& record = sighting.record;
  return {record.time,
          sighting.location,
          record.detection.stay,
          record.detection.position,
          record.detection.viewpoint,
          sighting.probability};
}

}  // namespace

Queries::Queries(Engine& engine, std::optional<Time> as_of)
    : options_(engine.options_),
      store_(engine.store_),
      lock_(engine.published_mutex_),
      snapshot_(engine.store_),
      atlas_(engine.atlases_.get(*snapshot_)),
      as_of_(as_of.value_or(Time::max())),
      belief_(&engine.published_) {
  if (!as_of) return;
  later_names_ = belief_->names();
  lock_.unlock();
  belief_ = &earlier_.emplace(belief_as_of(database(), *atlas_, *as_of, options_.tracker));
}

SweepRecord Queries::sweep(std::string_view id) const {
  if (auto sweep = find_sweep(database(), id)) return *sweep;
  std::vector<std::string> recent;
  for (const SweepRecord& sweep : list_sweeps(database(), {}, std::nullopt, 100)) recent.push_back(sweep.id);
  fail(Fault::kNotFound, "there is no sweep {}{}", quote(id), suggestion(id, recent));
}

const Object* Queries::follow(ObjectId id) const {
  const Object* own = belief_->find(id);
  if (own != nullptr && is_real(*own)) return own;
  for (const Claim& claim : claims_on(database(), present_stay(database(), id).value_or(id))) {
    if (const Object* heir = belief_->find(claim.object)) return heir;
  }
  return own;
}

const Object& Queries::object(std::string_view reference) const {
  std::optional<ObjectId> id = parse_object_id(reference);
  for (const auto* names : {&later_names_, &belief_->names()}) {
    if (const auto named = names->find(std::string(reference)); named != names->end()) id = named->second;
  }
  if (const Object* object = id ? follow(*id) : nullptr) return *object;
  if (id && earlier_) fail(Fault::kNotFound, "{} had not been found as of {}", quote(reference), format_time(as_of_));
  if (id) fail(Fault::kNotFound, "there is no object {}", quote(reference));
  std::vector<std::string> names;
  for (const auto& [name, bearer] : belief_->names()) names.push_back(name);
  fail(Fault::kNotFound, "no object is named {}{}", quote(reference), suggestion(reference, names));
}

Attribution Queries::attribution(StayId stay) const {
  const std::vector<Claim> claims = claims_on(database(), stay);
  double clutter = 1;
  for (const Claim& claim : claims) clutter -= claim.probability;
  if (claims.empty() || claims.front().probability < clutter) return {std::nullopt, clutter};
  return {claims.front().object, claims.front().probability};
}

std::vector<Attributed> Queries::sightings(const Object& object) const {
  std::vector<Attributed> found = sightings_of(database(), object, as_of_);
  for (Attributed& sighting : found) {
    DetectionRecord& record = sighting.record;
    sighting.location = atlas_->owner_of(record.location, record.detection.position, *belief_);
    move_by(atlas_->between(sighting.location, record.location), record.detection);
  }
  return found;
}

Answer Queries::where(const Object& object, Time at) const {
  Answer result = where_by_room(object, at);
  for (const auto& [location, probability] : std::exchange(result.locations, {}))
    result.locations[atlas_->head_of(location).id] += probability;
  return result;
}

Answer Queries::where_by_room(const Object& object, Time at) const {
  if (at < object.likeliest().seen) {
    const std::vector<Attributed> sightings = this->sightings(object);
    const auto after =
        std::ranges::upper_bound(sightings, at, {}, [](const Attributed& sighting) { return sighting.record.time; });
    if (after != sightings.end()) {
      return answer_between(after == sightings.begin() ? std::nullopt : std::optional(past(*(after - 1))), past(*after),
                            at, options_.tracker);
    }
  }
  return answer(*belief_, object, at, options_.tracker);
}

std::optional<DetectionId> Queries::detection_at(const LastSeen& seen) const {
  const auto sweep = last_sweep_showing(database(), seen.stay, seen.time);
  return sweep ? std::optional(DetectionId{*sweep, seen.stay}) : std::nullopt;
}

std::vector<Spell> Queries::history(const Object& object) const {
  return spells_of(sightings(object), 4 * options_.tracker.position_noise_m);
}

std::vector<std::pair<const Object*, Answer>> Queries::contents(LocationId location, Time at,
                                                                double min_probability) const {
  std::vector<std::pair<const Object*, Answer>> found;
  const auto consider = [&](const Object& object) {
    if (!is_real(object)) return;
    Answer answer = where(object, at);
    if (answer.locations.contains(location) && answer.locations[location] >= min_probability)
      found.emplace_back(&object, std::move(answer));
  };
  // An object that has no tie to the room is no likelier there than in any other, unless the past is asked about.
  const bool any_object =
      min_probability * static_cast<double>(belief_->rooms().size()) < 5 || at < newest_sweep_time(database());
  if (any_object) {
    for (const auto& [id, entry] : belief_->objects()) consider(*entry.object);
  } else {
    std::set<ObjectId> residents;
    for (const LocationId part : atlas_->family_of(location)) {
      for (const ObjectId id : belief_->residents(belief_->room_of(part).value_or(-1))) residents.insert(id);
    }
    for (const ObjectId id : residents) consider(*belief_->find(id));
  }
  std::ranges::stable_sort(found, std::greater(),
                           [&](const auto& entry) { return entry.second.locations.at(location); });
  return found;
}

}  // namespace lastseen
