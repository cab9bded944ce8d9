#include "engine/queries/gaps.h"

#include <algorithm>
#include <set>

#include "engine/queries/history.h"

namespace lastseen {
namespace {

/// Of a long run of fruitless sweeps, this many at each end tell nearly all that the run does.
constexpr int kLooksAtEachEnd = 4;
/// In a site with more, only the object's own locations are worth the look-ups.
constexpr std::size_t kSmallSite = 16;

PastSighting past(const Attributed& sighting) {
  const Detection& detection = sighting.record.detection;
  return {sighting.record.time,         sighting.location,   detection.stay,
          detection.position,           detection.viewpoint, sighting.probability,
          !is_single(detection.source), sighting.located,    sighting.identity};
}

std::set<LocationId> locations_of(const Belief& belief, const Track& track, const Gap& gap) {
  std::set<LocationId> ids;
  for (const auto& sighting : {gap.before, gap.after}) {
    if (sighting) ids.insert(sighting->location);
  }
  for (const Place& place : track.habits.places) ids.insert(belief.rooms()[place.room]->location);
  if (belief.rooms().size() > kSmallSite) return ids;
  for (const auto& room : belief.rooms()) ids.insert(room->location);
  return ids;
}

}  // namespace

std::optional<Gap> gap_around(Database& database, const LocationTable& locations, const Belief& belief,
                              const Object& object, Time at, Time as_of) {
  const Track& track = object.likeliest();
  const bool missed_later = (!track.misses.empty() && track.misses.back().time > at) ||
                            (!track.searches.empty() && track.searches.back().time > at);
  if (at >= track.seen && (!missed_later || track.picked_up || object.is_confused())) return std::nullopt;

  const std::vector<Attributed> sightings = sightings_of(database, locations, belief, object, as_of);
  const auto next =
      std::ranges::upper_bound(sightings, at, {}, [](const Attributed& each) { return each.record.time; });
  Gap gap;
  if (next != sightings.begin()) gap.before = past(*(next - 1));
  if (next != sightings.end()) gap.after = past(*next);
  if (!gap.before && !gap.after) return std::nullopt;

  constexpr std::chrono::microseconds kTick(1);
  const Time from = gap.before ? gap.before->time : at - kTick;
  const Time to = gap.after ? gap.after->time : std::min(as_of, Time::max() - kTick) + kTick;
  std::map<LogPosition, PastLook> looks;
  for (const LocationId location : locations_of(belief, track, gap)) {
    for (const auto& [start, end] : {std::pair(from, at + kTick), std::pair(at, to)}) {
      for (const bool first : {true, false}) {
        for (SweepRecord& sweep : tracked_between(database, location, start, end, kLooksAtEachEnd, first))
          looks[sweep.position()] = {sweep.time, location, std::move(sweep.coverage)};
      }
    }
  }
  for (auto& [position, look] : looks) gap.looks.push_back(std::move(look));
  for (const Search& search : track.searches) {
    if (search.time <= from || search.time >= to) continue;
    PastLook look{search.time, belief.rooms()[search.room]->location, {}, true};
    for (const Vec2& corner : search.spot ? Polygon{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}} : Polygon())
      look.coverage.seen.emplace_back(search.spot.value_or(Vec3::Zero()).head<2>() + corner);
    gap.looks.push_back(std::move(look));
  }
  return gap;
}

}  // namespace lastseen
