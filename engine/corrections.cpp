#include "engine/corrections.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/history.h"
#include "engine/horizon.h"
#include "engine/lookup.h"
#include "engine/naming.h"
#include "storage/names.h"

namespace lastseen {
namespace {

/// A position this far outside a given outline is a slip.
constexpr double kOutsideM = 1;

void check_merge(const CorrectionRequest& request, const Object& from, const Object& into) {
  if (from.id == into.id)
    fail(Fault::kConflict, "{} and {} are one object already", quote(request.object), quote(request.into));
  const Track& one = from.likeliest();
  const Track& other = into.likeliest();
  if (one.seen == other.seen && one.room() == other.room() && one.stay != other.stay) {
    fail(Fault::kConflict, "the sweep of {} shows both {} and {}; if one is only a piece of the other, forget it",
         format_time(one.seen), quote(request.object), quote(request.into));
  }
}

Time checked_time(const Desk& desk, const CorrectionRequest& request, const Object& object) {
  const Time time = request.time.value_or(now());
  if (hours_between(now(), time) > 1) fail(Fault::kInvalid, "time is {}, which is still to come", format_time(time));
  if (const Time sealed = sealed_before(desk.database, desk.options); time < sealed)
    fail(Fault::kInvalid, "time is {}, but history before {} is sealed (engine.horizon_days)", format_time(time),
         format_time(sealed));
  if (time > object.likeliest().seen) return time;
  const std::vector<Attributed> sightings = sightings_of(desk.database, desk.atlas, desk.belief, object);
  if (!sightings.empty() && time <= sightings.front().record.time) {
    fail(Fault::kInvalid, "time is {}, but {} is known only from {} on", format_time(time), quote(request.object),
         format_time(sightings.front().record.time));
  }
  return time;
}

void set_place(const Desk& desk, const CorrectionRequest& request, Correction& said) {
  const Location& location = desk.atlas.head_of(desk.atlas.named(request.location).id);
  said.location = location.id;
  said.position = request.position;
  said.region = request.region;
  move_by(location.map_from_local().inverse(), said);
  if (request.kind == CorrectionKind::kIgnore && request.region.bottom >= request.region.top)
    fail(Fault::kInvalid, "heights must be [bottom, top], with the bottom lower");
  if (location.outline.empty() || desk.atlas.family_of(location.id).size() > 1) return;
  if (said.position && distance_to(location.outline, said.position->head<2>()) > kOutsideM)
    fail(Fault::kInvalid, "position is outside the outline of {}; it is in metres, on the newest map",
         quote(location.name));
  if (!said.region.floor.empty() &&
      bounds_of(said.region.floor).exteriorDistance(bounds_of(location.outline)) > kOutsideM)
    fail(Fault::kInvalid, "polygon is outside the outline of {}; it is in metres, on the newest map",
         quote(location.name));
}

}  // namespace

ObjectReference reference_to(const Desk& desk, const Object& object) {
  const Track& track = object.likeliest();
  return {object.id, object.name, track.stay, desk.belief.rooms()[track.room()]->location};
}

std::int64_t log_correction(const Desk& desk, const CorrectionRequest& request) {
  Database& database = desk.database;
  CorrectionRecord record{.said = {.kind = request.kind}, .timed = true, .made = now()};
  Correction& said = record.said;
  // With no sweep yet, it must come before any.
  said.time = std::max(newest_sweep_time(database).value_or(Time()), sealed_before(database, desk.options)) +
              std::chrono::microseconds(1);
  if (!request.location.empty()) set_place(desk, request, said);

  if (request.kind != CorrectionKind::kIgnore) {
    const Object& object = listed_object(database, desk.belief, request.object);
    if (request.kind == CorrectionKind::kSplit) return log_split(desk, object, request.detection, request.name);
    said.object = reference_to(desk, object);
    record.object_name = name_of(database, object.name);
    if (request.kind == CorrectionKind::kHere || request.kind == CorrectionKind::kNotThere)
      said.time = checked_time(desk, request, object);
    if (request.kind == CorrectionKind::kMerge) {
      const Object& into = listed_object(database, desk.belief, request.into);
      check_merge(request, object, into);
      said.into = reference_to(desk, into);
      record.new_name = name_of(database, into.name);
    }
  }
  if (request.kind == CorrectionKind::kRename) {
    if (request.name != record.object_name) make_name_available(desk, request.name);
    record.new_name = request.name;
    record.timed = said.object.name.empty();
    if (record.timed) said.kind = CorrectionKind::kName;
  }

  add_correction(database, record);
  if (said.kind == CorrectionKind::kName) give_tag(desk, record);
  if (said.kind == CorrectionKind::kRename) set_name(database, said.object.name, request.name);
  if (record.timed) request_replay(database, {said.time, ""});
  return said.id;
}

}  // namespace lastseen
