#include "engine/corrections/corrections.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/corrections/naming.h"
#include "engine/queries/history.h"
#include "engine/queries/lookup.h"
#include "storage/derived/beliefs.h"
#include "storage/log/names.h"

namespace lastseen {
namespace {

/// A position this far outside a given outline, or outside all that was seen of a location without one, is a slip.
constexpr double kOutsideM = 1;
constexpr double kBeyondSightM = 20;

/// After the newest sweep, and after corrections that followed one which has since been discarded.
Time end_of_log(const Desk& desk) {
  // With no sweep yet, it must come before any.
  const Time newest =
      std::max(newest_sweep_time(desk.database).value_or(Time()), sealed_before(desk.database, desk.options));
  return std::max(newest + std::chrono::microseconds(1), last_undated_correction(desk.database).value_or(Time::min()));
}

void check_merge(const Desk& desk, const CorrectionRequest& request, const Object& from, const Object& into) {
  if (from.id == into.id)
    fail(Fault::kConflict, "{} and {} are one object already", quote(request.object), quote(request.into));
  const bool from_is_earlier = from.likeliest().seen < into.likeliest().seen;
  const Track& earlier = (from_is_earlier ? from : into).likeliest();
  const LocationId location = desk.belief.rooms()[earlier.room()]->location;
  for (const Attributed& other : sightings_of(desk.database, desk.atlas, desk.belief, from_is_earlier ? into : from)) {
    if (other.record.time != earlier.seen || other.location != location || earlier.is_in(other.record.detection.stay))
      continue;
    fail(Fault::kConflict, "the sweep of {} shows both {} and {}; if one is only a piece of the other, forget it",
         format_time(earlier.seen), quote(request.object), quote(request.into));
  }
}

/// Dates what is said of an object's whereabouts, and refers to the object as it was known then.
void set_time(const Desk& desk, const CorrectionRequest& request, const Object& object, Correction& said) {
  const Time time = said.time = request.time.value_or(now());
  if (hours_between(now(), time) > 1) fail(Fault::kInvalid, "time is {}, which is still to come", format_time(time));
  if (const Time sealed = sealed_before(desk.database, desk.options); time < sealed) {
    fail(Fault::kInvalid, "time is {}, but history before {} is sealed (engine.horizon_days)", format_time(time),
         format_time(sealed));
  }
  if (time > object.likeliest().seen) return;
  const std::vector<Attributed> sightings = sightings_of(desk.database, desk.atlas, desk.belief, object);
  const auto next =
      std::ranges::lower_bound(sightings, time, {}, [](const Attributed& each) { return each.record.time; });
  if (next == sightings.begin()) {
    fail(Fault::kInvalid, "time is {}, but {} is known only from {} on", format_time(time), quote(request.object),
         format_time(sightings.empty() ? object.likeliest().seen : next->record.time));
  }
  said.object.stay = (next - 1)->record.detection.stay;
  said.object.location = (next - 1)->location;
  const std::vector<Claim> claims = claims_on(desk.database, said.object.stay);
  if (!claims.empty()) said.object.id = claims.front().object;
}

void set_place(const Desk& desk, const CorrectionRequest& request, Correction& said) {
  const Location& location = desk.atlas.head_of(desk.atlas.named(request.location).id);
  said.location = location.id;
  said.position = request.position;
  said.region = request.region;
  move_by(location.map_from_local().inverse(), said);
  if (request.kind == CorrectionKind::kIgnore && request.region.bottom >= request.region.top)
    fail(Fault::kInvalid, "heights must be [bottom, top], with the bottom lower");
  if (desk.atlas.family_of(location.id).size() > 1) return;
  const auto room = desk.belief.room_of(location.id);
  const Polygon& known = location.outline.empty() && room ? desk.belief.rooms()[*room]->outline : location.outline;
  const Polygon meant = said.position ? Polygon{said.position->head<2>()} : said.region.floor;
  if (known.empty() || meant.empty()) return;
  const double metres = bounds_of(meant).exteriorDistance(bounds_of(known));
  if (metres > (location.outline.empty() ? kBeyondSightM : kOutsideM)) {
    fail(Fault::kInvalid, "{} is {:.0f} m outside {}; it must be in metres, on the newest map",
         said.position ? "position" : "polygon", metres, quote(location.name));
  }
}

}  // namespace

ObjectReference reference_to(const Desk& desk, const Object& object) {
  const Track& track = object.likeliest();
  return {object.id, object.name, track.stay, desk.belief.rooms()[track.room()]->location};
}

std::int64_t log_correction(const Desk& desk, const CorrectionRequest& request) {
  Database& database = desk.database;
  CorrectionRecord record{.said = {.kind = request.kind, .label = request.label}, .timed = true, .made = now()};
  Correction& said = record.said;
  const bool needs_open_world = request.kind == CorrectionKind::kSplit || request.kind == CorrectionKind::kNotThere;
  if (needs_open_world && desk.options.tracker.model != "lastseen")
    fail(Fault::kInvalid, "tracker.model is {}, which has no place for this kind of correction",
         quote(desk.options.tracker.model));
  said.time = end_of_log(desk);
  if (!request.location.empty()) set_place(desk, request, said);

  if (request.kind != CorrectionKind::kIgnore) {
    const Object& object = listed_object(database, desk.belief, request.object);
    if (request.kind == CorrectionKind::kSplit) return log_split(desk, object, request.detection, request.name);
    said.object = reference_to(desk, object);
    record.object_name = name_of(database, object.name);
    if (is_dated(request.kind)) set_time(desk, request, object, said);
    if (request.kind == CorrectionKind::kMerge) {
      const Object& into = listed_object(database, desk.belief, request.into);
      check_merge(desk, request, object, into);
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

std::int64_t log_forgetting(const Desk& desk, const std::vector<ObjectId>& objects) {
  CorrectionRecord record{
      .said = {.kind = CorrectionKind::kForget, .time = end_of_log(desk)}, .timed = true, .made = now()};
  for (const ObjectId id : objects) {
    const Object* object = desk.belief.find(id);
    if (object != nullptr && object->standing == Standing::kListed)
      record.objects.push_back(reference_to(desk, *object));
  }
  if (record.objects.empty()) fail(Fault::kConflict, "none of those objects is listed any more; ask again");
  add_correction(desk.database, record);
  request_replay(desk.database, {record.said.time, ""});
  return record.said.id;
}

}  // namespace lastseen
