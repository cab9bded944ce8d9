#include "engine/queries/history.h"

#include <algorithm>
#include <set>

#include "storage/derived/beliefs.h"
#include "storage/log/corrections.h"

namespace lastseen {
namespace {

std::vector<DetectionRecord> records_of(Database& database, const Belief& belief, StayId stay, Time as_of) {
  const std::optional<CorrectionId> correction = correction_behind(stay);
  if (!correction) {
    std::vector<DetectionRecord> records = detections_of(database, stay);
    std::erase_if(records, [&](const DetectionRecord& record) {
      return as_of != Time::max() && get_sweep(database, record.revealed_by.value_or(record.sweep)).time > as_of;
    });
    return records;
  }
  const auto stated = find_correction(database, *correction);
  if (!stated || stated->said.time > as_of) return {};
  const Correction& said = stated->said;
  const auto room = belief.room_of(said.location);
  const Vec3 middle = room ? Vec3(belief.rooms()[*room]->centre + Vec3(0, 0, 0.5)) : Vec3::Zero();
  return {{.detection = {.stay = stay, .position = said.position.value_or(middle)},
           .time = said.time,
           .location = said.location}};
}

}  // namespace

std::vector<Attributed> sightings_of(Database& database, const LocationTable& locations, const Belief& belief,
                                     const Object& object, Time as_of) {
  struct Chance {
    double sum = 0;
    double own = 0;
    Time first_seen_by = Time::min();
  };
  std::map<StayId, Chance> chances;
  const auto add = [&](StayId stay, double probability, double identity, Time first_seen_by) {
    Chance& chance = chances[stay];
    chance = {chance.sum + probability, chance.own + probability * identity,
              std::max(chance.first_seen_by, first_seen_by)};
  };
  for (const Object* part : belief.with_merged(object.id)) {
    // The object itself has the last word on recent stays, which matters when it is from an earlier belief.
    const std::map<StayId, Sighting> recent = recent_sightings(*part);
    for (const Claim& claim : claims_by(database, part->id)) {
      if (!recent.contains(claim.stay)) add(claim.stay, claim.probability, claim.identity, part->settled);
    }
    for (const auto& [stay, sighting] : recent) add(stay, sighting.probability, sighting.identity, Time::max());
  }

  std::vector<Attributed> sightings;
  for (const auto& [stay, chance] : chances) {
    if (chance.sum < 0.5) continue;
    std::vector<DetectionRecord> records = records_of(database, belief, stay, as_of);
    if (records.empty() || records.front().time > chance.first_seen_by) continue;
    const std::optional<CorrectionId> correction = correction_behind(stay);
    const bool located =
        !correction || find_correction(database, *correction).value_or(CorrectionRecord()).said.position;
    for (DetectionRecord& record : records) {
      const LocationId location = locations.owner_of(record.location, record.detection.position, belief);
      move_by(locations.between(location, record.location), record.detection);
      sightings.push_back(
          {std::move(record), std::min(chance.sum, 1.0), located, location, std::min(chance.own / chance.sum, 1.0)});
    }
  }
  std::ranges::stable_sort(sightings, {}, [](const Attributed& sighting) { return sighting.record.time; });
  return sightings;
}

std::vector<Spell> spells_of(const std::vector<Attributed>& sightings, double same_place_m,
                             const std::function<bool(const Attributed&, const Attributed&)>& was_away) {
  std::vector<Spell> spells;
  const Attributed* start = nullptr;
  const auto extends = [&](const Attributed& sighting) {
    const Detection& detection = sighting.record.detection;
    if (start == nullptr || start->location != sighting.location) return false;
    if (!is_single(detection.source) && sighting.record.location == start->record.location)
      return detection.stay == start->record.detection.stay;
    return (detection.position - start->record.detection.position).norm() <
               same_place_m + detection.size.head<2>().norm() / 4 &&
           !was_away(spells.back().last, sighting);
  };
  for (const Attributed& sighting : sightings) {
    if (!extends(sighting)) {
      start = &sighting;
      spells.push_back(
          {.first = {sighting.record.sweep, sighting.record.detection.stay}, .first_seen = sighting.record.time});
    }
    spells.back().last = sighting;
    spells.back().sightings += 1;
  }
  std::ranges::reverse(spells);
  return spells;
}

std::vector<UsualPlace> usual_places_of(const std::vector<Attributed>& sightings, const Belief& belief,
                                        const Object& object, const TimeZone& zone) {
  constexpr double kAnotherPlaceM = 1.5;
  std::vector<UsualPlace> places;
  for (const Place& place : object.likeliest().habits.places)
    places.push_back({belief.rooms()[place.room]->location, place.centre, place.last_seen});
  std::set<std::pair<std::ptrdiff_t, Time>> counted;
  for (const Attributed& sighting : sightings) {
    const Vec3& position = sighting.record.detection.position;
    const auto metres = [&](const UsualPlace& place) {
      return place.location == sighting.location ? (place.position - position).norm() : 2 * kAnotherPlaceM;
    };
    auto place = std::ranges::min_element(places, {}, metres);
    if (place == places.end() || metres(*place) > kAnotherPlaceM)
      place = places.insert(places.end(), {sighting.location, position});
    place->last_seen = std::max(place->last_seen, sighting.record.time);
    if (counted
            .emplace(place - places.begin(),
                     std::chrono::floor<std::chrono::hours>(zone.wall_clock(sighting.record.time)))
            .second)
      ++place->by_hour[zone.hour_of_week(sighting.record.time)];
  }
  return places;
}

}  // namespace lastseen
