#include "engine/locations/location_changes.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/locations/map_shift.h"
#include "storage/derived/detections.h"
#include "storage/log/known_objects.h"
#include "storage/log/statements.h"

namespace lastseen {
namespace {

/// Newest first.
std::vector<SweepRecord> unsealed_sweeps(Database& database, LocationId location, const EngineOptions& options) {
  return list_sweeps(database, {.location = location, .since = sealed_before(database, options)}, std::nullopt, -1);
}

bool track_again(Database& database, LocationId location, const EngineOptions& options) {
  const std::vector<SweepRecord> sweeps = unsealed_sweeps(database, location, options);
  if (!sweeps.empty()) request_replay(database, sweeps.back().position());
  return !sweeps.empty();
}

/// Moves what was stored of a sweep, whose coordinates turn out to have meant something else.
void correct(Database& database, SweepRecord& sweep, const Pose& right_from_wrong) {
  if (sweep.quality && sweep.quality->overlap && !is_disjoint(sweep)) {
    const Pose alignment = alignment_of_boxes(database, sweep.number).value_or(Pose::Identity());
    // Alignment had put it right, so what was found in it stays where it is.
    set_alignment_of_boxes(database, sweep.number, alignment * right_from_wrong.inverse());
  } else {
    for (Statement& statement : statements_in(database, sweep.number)) {
      statement.position = right_from_wrong * statement.position;
      update_statement(database, statement);
    }
    set_alignment_of_boxes(database, sweep.number, std::nullopt);
  }
  if (sweep.frame_count > 0) {
    if (sweep.stage != Stage::kDiscarded) sweep.stage = Stage::kAwaitsDetection;
  } else {
    sweep.coverage.seen = moved(right_from_wrong, sweep.coverage.seen);
    for (DetectionRecord& record : detections_in(database, sweep.number)) {
      move_by(right_from_wrong, record.detection);
      update_detection(database, record);
      move_fit(database, record.detection.stay, right_from_wrong);
    }
  }
  update_sweep(database, sweep);
  request_replay(database, sweep.position());
}

void check_move(Database& database, const MapMove& move, const LocationTable& locations) {
  if (move.new_from_old(2, 2) < 0.996)
    fail(Fault::kInvalid, "the transform tilts the map by more than 5 degrees; both maps must have z up");
  if (move.since > add_hours(now(), 0.1))
    fail(Fault::kInvalid, "since is in the future; record a move once it has happened");
  std::vector<std::string> maps;
  for (const Location& location : locations.all()) {
    if (move.location && *move.location != location.id) continue;
    maps.push_back(location.map());
    if (location.map() == move.old_map && move.new_map != move.old_map &&
        location.local_from(move.new_map, Time::max())) {
      fail(Fault::kConflict, "the location {} has been on a map called {} before; give the new map another name",
           quote(location.name), quote(move.new_map));
    }
    if (location.map() != move.old_map && location.local_from(move.old_map, Time::max())) {
      fail(Fault::kConflict, "the location {} has moved on from the map {} to {}; give the transform from that one",
           quote(location.name), quote(move.old_map), quote(location.map()));
    }
  }
  if (std::ranges::count(maps, move.old_map) == 0) {
    fail(Fault::kInvalid, "{} is on the map {}{}", move.location ? "no location of that name" : "no location",
         quote(move.old_map), suggestion(move.old_map, maps));
  }
  for (const MapMove& earlier : map_moves(database)) {
    const bool same_locations = !earlier.location || !move.location || earlier.location == move.location;
    if (same_locations && earlier.new_map == move.new_map && move.since < earlier.since) {
      fail(Fault::kConflict, "since is before {}, when that map last moved; record moves in their order",
           format_time(earlier.since.value_or(Time())));
    }
  }
}

/// `location` is as it was before its outline changed.
bool follow_outline(Database& database, const Location& location, const EngineOptions& options) {
  // It also decides whose are the things that other locations have seen there.
  const LocationTable locations(database);
  const Eigen::AlignedBox2d changed = bounds_of(locations.at(location.id).outline).extend(bounds_of(location.outline));
  bool work = track_again(database, location.id, options);
  for (SweepRecord& sweep : unsealed_sweeps(database, location.id, options)) {
    if (sweep.stage != Stage::kHeld) continue;
    sweep.stage = Stage::kAwaitsDetection;  // It may have been held for lying outside the old outline.
    update_sweep(database, sweep);
    work = true;
  }
  for (const auto& [id, sight] : sights(database)) {
    const Polygon corners{
        sight.min(), {sight.min().x(), sight.max().y()}, sight.max(), {sight.max().x(), sight.min().y()}};
    if (id != location.id && bounds_of(moved(locations.between(location.id, id), corners)).intersects(changed))
      work |= track_again(database, id, options);
  }
  return work;
}

}  // namespace

Location location_for(Database& database, const std::string& name, const std::string& map) {
  if (auto known = find_location(database, name)) return {std::move(*known), map_moves(database)};
  Location added(add_location(database, name, map), map_moves(database));
  save_placements(database, {added});
  return added;
}

bool log_outline(Database& database, const std::string& name, const std::optional<std::string>& map,
                 const Polygon& outline, const EngineOptions& options) {
  const Location location = location_for(database, name, map.value_or("map"));
  const Polygon local = moved(location.require_local_from(map.value_or(location.map()), Time::max()), outline);
  if (location.outline == local) return false;
  set_outline(database, location.id, local);
  return follow_outline(database, location, options);
}

bool log_outline_undone(Database& database, const std::string& name, const EngineOptions& options) {
  const Location location = LocationTable(database).named(name);
  if (!location.has_former_outline) fail(Fault::kConflict, "{} has no change of its outline to undo", quote(name));
  restore_outline(database, location.id);
  return follow_outline(database, location, options);
}

bool log_rename(Database& database, const std::string& name, const std::string& new_name) {
  const LocationTable locations(database);
  const Location& location = locations.head_of(locations.named(name).id);
  if (const auto bearer = find_location(database, new_name); bearer && bearer->id != location.id) {
    fail(Fault::kConflict,
         "{} is the name, or a former name, of another location; merge the two, or choose another name",
         quote(new_name));
  }
  if (location.name != new_name) rename_location(database, location, new_name);
  return false;
}

bool log_merge(Database& database, const std::string& name, const std::string& into, const EngineOptions& options) {
  const LocationTable locations(database);
  const Location& part = locations.head_of(locations.named(name).id);
  const Location& head = locations.head_of(locations.named(into).id);
  if (name == into) fail(Fault::kInvalid, "a location cannot be merged into itself");
  if (part.id == head.id) return false;
  if (part.map() != head.map()) {
    fail(Fault::kInvalid, "{} is on the map {} and {} is on {}; only locations on one map can be merged", quote(name),
         quote(part.map()), quote(into), quote(head.map()));
  }
  merge_location(database, part.id, head.id);
  bool work = false;
  for (const LocationId id : LocationTable(database).family_of(head.id))
    work |= id != head.id && track_again(database, id, options);
  return work;
}

bool log_map_move(Database& database, MapMove move, const std::optional<std::string>& location,
                  const EngineOptions& options) {
  const LocationTable before(database);
  if (location) move.location = before.named(*location).id;
  if (move.old_map != move.new_map && move.since)
    fail(Fault::kInvalid, "since is only for a map that keeps its name; sweeps on a new map are known by that name");
  if (move.old_map == move.new_map && !move.since)
    fail(Fault::kInvalid, "a map that keeps its name needs since, the time from which sweeps are in the new frame");
  for (const MapMove& earlier : map_moves(database)) {
    const bool repeated = std::tie(earlier.old_map, earlier.new_map, earlier.since, earlier.location) ==
                          std::tie(move.old_map, move.new_map, move.since, move.location);
    if (repeated && earlier.new_from_old.isApprox(move.new_from_old)) return false;
  }
  check_move(database, move, before);
  move.sealed_before = sealed_before(database, options);
  add_map_move(database, move);

  const LocationTable after(database);
  save_placements(database, after.all());
  bool work = false;
  for (const Location& moved_location : after.all()) {
    for (SweepRecord& sweep : unsealed_sweeps(database, moved_location.id, options)) {
      const Pose fix = moved_location.require_local_from(sweep.map, sweep.time) *
                       before.at(sweep.location).require_local_from(sweep.map, sweep.time).inverse();
      if (fix.isApprox(Pose::Identity(), 1e-9) || sweep.stage == Stage::kHistory || sweep.stage == Stage::kFailed)
        continue;
      correct(database, sweep, fix);
      work = true;
    }
  }
  return work;
}

}  // namespace lastseen
