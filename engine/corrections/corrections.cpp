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
Time end_of_log(const CommandContext& context) {
  // With no sweep yet, it must come before any.
  const Time newest =
      std::max(newest_sweep_time(context.database).value_or(Time()), sealed_before(context.database, context.options));
  return std::max(newest + std::chrono::microseconds(1),
                  last_undated_correction(context.database).value_or(Time::min()));
}

void check_merge(const CommandContext& context, const CorrectionRequest& request, const Object& from,
                 const Object& into) {
  if (from.id == into.id)
    fail(Fault::kConflict, "{} and {} are one object already", quote(request.object), quote(request.into));
  const bool from_is_earlier = from.likeliest().seen < into.likeliest().seen;
  const Track& earlier = (from_is_earlier ? from : into).likeliest();
  const LocationId location = context.belief.rooms()[earlier.room()]->location;
  for (const Attributed& other :
       sightings_of(context.database, context.locations, context.belief, from_is_earlier ? into : from)) {
    if (other.record.time != earlier.seen || other.location != location || earlier.is_in(other.record.detection.stay))
      continue;
    fail(Fault::kConflict, "the sweep of {} shows both {} and {}; if one is only a piece of the other, forget it",
         format_time(earlier.seen), quote(request.object), quote(request.into));
  }
}

/// Dates what is said of an object's whereabouts, and refers to the object as it was known then.
void set_time(const CommandContext& context, const CorrectionRequest& request, const Object& object, Correction& said) {
  const Time time = said.time = request.time.value_or(now());
  if (hours_between(now(), time) > 1) fail(Fault::kInvalid, "time is {}, which is still to come", format_time(time));
  if (const Time sealed = sealed_before(context.database, context.options); time < sealed) {
    fail(Fault::kInvalid, "time is {}, but history before {} is sealed (engine.horizon_days)", format_time(time),
         format_time(sealed));
  }
  if (time > object.likeliest().seen) return;
  const std::vector<Attributed> sightings = sightings_of(context.database, context.locations, context.belief, object);
  const auto next =
      std::ranges::lower_bound(sightings, time, {}, [](const Attributed& each) { return each.record.time; });
  if (next == sightings.begin()) {
    fail(Fault::kInvalid, "time is {}, but {} is known only from {} on", format_time(time), quote(request.object),
         format_time(sightings.empty() ? object.likeliest().seen : next->record.time));
  }
  said.object.stay = (next - 1)->record.detection.stay;
  said.object.location = (next - 1)->location;
  const std::vector<Claim> claims = claims_on(context.database, said.object.stay);
  if (!claims.empty()) said.object.id = claims.front().object;
}

void set_place(const CommandContext& context, const CorrectionRequest& request, Correction& said) {
  const Location& location = context.locations.head_of(context.locations.named(request.location).id);
  said.location = location.id;
  said.position = request.position;
  said.region = request.region;
  move_by(location.map_from_local().inverse(), said);
  if (request.kind == CorrectionKind::kIgnore && request.region.bottom >= request.region.top)
    fail(Fault::kInvalid, "heights must be [bottom, top], with the bottom lower");
  if (context.locations.family_of(location.id).size() > 1) return;
  const auto room = context.belief.room_of(location.id);
  const Polygon& known = location.outline.empty() && room ? context.belief.rooms()[*room]->outline : location.outline;
  const Polygon meant = said.position ? Polygon{said.position->head<2>()} : said.region.floor;
  if (known.empty() || meant.empty()) return;
  const double metres = bounds_of(meant).exteriorDistance(bounds_of(known));
  if (metres > (location.outline.empty() ? kBeyondSightM : kOutsideM)) {
    fail(Fault::kInvalid, "{} is {:.0f} m outside {}; it must be in metres, on the newest map",
         said.position ? "position" : "polygon", metres, quote(location.name));
  }
}

}  // namespace

ObjectReference reference_to(const CommandContext& context, const Object& object) {
  const Track& track = object.likeliest();
  return {object.id, object.name, track.stay, context.belief.rooms()[track.room()]->location};
}

std::int64_t log_correction(const CommandContext& context, const CorrectionRequest& request) {
  Database& database = context.database;
  CorrectionRecord record{.said = {.kind = request.kind, .label = request.label}, .timed = true, .made = now()};
  Correction& said = record.said;
  const bool needs_open_world = request.kind == CorrectionKind::kSplit || request.kind == CorrectionKind::kNotThere ||
                                request.kind == CorrectionKind::kPickedUp;
  if (needs_open_world && context.options.tracker.model != "lastseen")
    fail(Fault::kInvalid, "tracker.model is {}, which has no place for this kind of correction",
         quote(context.options.tracker.model));
  said.time = end_of_log(context);
  if (!request.location.empty()) set_place(context, request, said);

  if (request.kind != CorrectionKind::kIgnore) {
    const Object& object = listed_object(database, context.belief, request.object);
    if (request.kind == CorrectionKind::kSplit) return log_split(context, object, request.detection, request.name);
    said.object = reference_to(context, object);
    record.object_name = name_of(database, object.name);
    if (is_dated(request.kind)) set_time(context, request, object, said);
    if (request.kind == CorrectionKind::kMerge) {
      const Object& into = listed_object(database, context.belief, request.into);
      check_merge(context, request, object, into);
      said.into = reference_to(context, into);
      record.new_name = name_of(database, into.name);
    }
  }
  if (request.kind == CorrectionKind::kRename) {
    if (tag_of(database, request.name) != said.object.name) make_name_available(context, request.name);
    record.new_name = request.name;
    record.timed = said.object.name.empty();
    if (record.timed) said.kind = CorrectionKind::kName;
  }

  add_correction(database, record);
  if (said.kind == CorrectionKind::kName) give_tag(context, record);
  if (said.kind == CorrectionKind::kRename) set_name(database, said.object.name, request.name);
  if (record.timed) request_replay(database, {said.time, ""});
  return said.id;
}

std::int64_t log_forgetting(const CommandContext& context, const std::vector<ObjectId>& objects) {
  CorrectionRecord record{
      .said = {.kind = CorrectionKind::kForget, .time = end_of_log(context)}, .timed = true, .made = now()};
  for (const ObjectId id : objects) {
    const Object* object = context.belief.find(id);
    if (object != nullptr && object->standing == Standing::kListed)
      record.objects.push_back(reference_to(context, *object));
  }
  if (record.objects.empty()) fail(Fault::kConflict, "none of those objects is listed any more; ask again");
  add_correction(context.database, record);
  request_replay(context.database, {record.said.time, ""});
  return record.said.id;
}

}  // namespace lastseen
