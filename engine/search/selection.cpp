#include "engine/search/selection.h"

#include <algorithm>
#include <set>

#include "core/error.h"

namespace lastseen {
namespace {

void check_selector(const Selector& selector) {
  const Region& region = selector.region;
  const Region all;
  if (!selector.location && (!region.floor.empty() || region.bottom != all.bottom || region.top != all.top))
    fail(Fault::kInvalid, "polygon and heights are a part of a location; give location too");
  if (!selector.sweep && !selector.location && !selector.confidence_below && !selector.objects)
    fail(Fault::kInvalid,
         "give at least one of sweep, location and confidence_below, or objects, to say which objects are meant");
  if (region.bottom >= region.top) fail(Fault::kInvalid, "heights must be [bottom, top], with the bottom lower");
}

/// The objects that a sweep shows or revealed.
std::set<ObjectId> objects_of_sweep(const Queries& queries, SweepNumber sweep) {
  std::set<ObjectId> ids;
  for (const auto records : {detections_in, detections_revealed_by}) {
    for (const DetectionRecord& record : records(queries.database(), sweep)) {
      if (const auto object = queries.attribution(record.detection.stay).object) ids.insert(*object);
    }
  }
  return ids;
}

bool was_last_seen_in(const Queries& queries, const Object& object, LocationId head, const Region& region) {
  const Track& track = object.likeliest();
  const Location& location = queries.locations().at(queries.belief().rooms()[track.room()]->location);
  const Vec3 on_map = location.map_from_local() * track.position;
  return queries.locations().head_of(location.id).id == head && on_map.z() >= region.bottom &&
         on_map.z() <= region.top && (region.floor.empty() || region.holds(on_map));
}

/// The detections by which an object's stays were found.
std::vector<DetectionRecord> findings_of(const Queries& queries, const Object& object) {
  std::vector<DetectionRecord> findings;
  for (Attributed& sighting : sightings_of(queries.database(), queries.locations(), queries.belief(), object)) {
    if (sighting.record.detection.source != Source::kPropagated) findings.push_back(std::move(sighting.record));
  }
  return findings;
}

/// A backward detection was found by the sweep that revealed it, and not by the one that shows it.
bool was_first_found_by(Database& database, const std::vector<DetectionRecord>& findings, const SweepRecord& sweep) {
  std::optional<LogPosition> first;
  for (const DetectionRecord& record : findings) {
    if (record.is_stated()) continue;
    const LogPosition found = get_sweep(database, record.revealed_by.value_or(record.sweep)).position();
    if (!first || found < *first) first = found;
  }
  return first == sweep.position();
}

/// A detection that has no confidence, such as one that was supplied or pointed at, counts as certain.
bool is_less_sure_than(const std::vector<DetectionRecord>& findings, double bound) {
  return !findings.empty() && std::ranges::all_of(findings, [&](const DetectionRecord& record) {
    return record.detection.confidence.value_or(1) < bound;
  });
}

}  // namespace

Selection select_objects(const Queries& queries, const Selector& selector) {
  check_selector(selector);
  const auto sweep = selector.sweep ? std::optional(queries.sweep(*selector.sweep)) : std::nullopt;
  const std::set<ObjectId> of_sweep = sweep ? objects_of_sweep(queries, sweep->number) : std::set<ObjectId>();
  const LocationId head = selector.location ? queries.location(*selector.location).id : 0;
  std::set<ObjectId> listed;
  for (const std::string& reference : selector.objects.value_or(std::vector<std::string>()))
    listed.insert(queries.object(reference).id);

  Selection selection;
  for (const auto& [id, entry] : queries.belief().objects()) {
    const Object& object = *entry.object;
    if (!is_real(object) || (sweep && !of_sweep.contains(id)) || (selector.objects && !listed.contains(id))) continue;
    if (selector.location && !was_last_seen_in(queries, object, head, selector.region)) continue;
    if (sweep || selector.confidence_below) {
      const std::vector<DetectionRecord> findings = findings_of(queries, object);
      if (sweep && !was_first_found_by(queries.database(), findings, *sweep)) continue;
      if (selector.confidence_below && !is_less_sure_than(findings, *selector.confidence_below)) continue;
    }
    if (object.name.empty() || selector.named) {
      selection.objects.push_back(id);
    } else {
      ++selection.named_left;
    }
  }
  return selection;
}

}  // namespace lastseen
