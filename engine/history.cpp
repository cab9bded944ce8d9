#include "engine/history.h"

#include <algorithm>

#include "storage/beliefs.h"

namespace lastseen {

std::vector<Attributed> sightings_of(Database& database, const Object& object, Time as_of) {
  // The object itself has the last word on recent stays, which matters when it is from an earlier belief.
  const std::map<StayId, Sighting> recent = recent_sightings(object);
  std::vector<Attributed> sightings;
  const auto add = [&](StayId stay, double probability, Time first_seen_by) {
    if (probability < 0.5) return;
    std::vector<DetectionRecord> records = detections_of(database, stay);
    if (records.empty() || records.front().time > first_seen_by) return;
    for (DetectionRecord& record : records) {
      const bool known =
          as_of == Time::max() || get_sweep(database, record.revealed_by.value_or(record.sweep)).time <= as_of;
      if (known) sightings.push_back({std::move(record), probability});
    }
  };
  for (const Claim& claim : claims_by(database, object.id)) {
    if (!recent.contains(claim.stay)) add(claim.stay, claim.probability, object.settled);
  }
  for (const auto& [stay, sighting] : recent) add(stay, sighting.probability, Time::max());
  std::ranges::stable_sort(sightings, {}, [](const Attributed& sighting) { return sighting.record.time; });
  return sightings;
}

std::vector<Spell> spells_of(const std::vector<Attributed>& sightings, double same_place_m) {
  std::vector<Spell> spells;
  const Attributed* start = nullptr;
  const auto extends = [&](const Attributed& sighting) {
    const Detection& detection = sighting.record.detection;
    if (start == nullptr || start->location != sighting.location) return false;
    if (detection.source != Source::kSupplied && sighting.record.location == start->record.location)
      return detection.stay == start->record.detection.stay;
    return (detection.position - start->record.detection.position).norm() <
           same_place_m + detection.size.head<2>().norm() / 4;
  };
  for (const Attributed& sighting : sightings) {
    if (!extends(sighting)) {
      start = &sighting;
      spells.push_back({.first_seen = sighting.record.time});
    }
    spells.back().last = sighting;
    spells.back().sightings += 1;
  }
  std::ranges::reverse(spells);
  return spells;
}

}  // namespace lastseen
