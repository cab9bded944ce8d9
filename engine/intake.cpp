#include "engine/intake.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/binding.h"
#include "engine/horizon.h"
#include "storage/beliefs.h"
#include "storage/locations.h"
#include "storage/statements.h"

namespace lastseen {
namespace {

Location location_for(Database& database, const std::string& name, const std::optional<std::string>& map) {
  const auto known = find_location(database, name);
  if (!known) return add_location(database, name, map.value_or("map"));
  if (map && known->map != *map) {
    fail(Fault::kInvalid, "map is {}, but the location {} is on the map {}", quote(*map), quote(name),
         quote(known->map));
  }
  return *known;
}

template <class Options>
std::string listing_of(Options options) {
  OptionTable table;
  options.declare(table);
  return table.listing();
}

/// The sweep whose tracking takes in a detection.
std::optional<SweepNumber> tracked_with(const DetectionRecord& record) {
  if (record.role == Role::kNever) return std::nullopt;
  return record.role == Role::kInOwnSweep ? record.sweep : record.revealed_by;
}

void check_name_is_free(Database& database, const NameRequest& request, const DetectionRecord& record) {
  for (const Statement& other : statements_about(database, record.detection.stay)) {
    if (other.name != request.name)
      fail(Fault::kConflict, "detection {} is already named {}", quote(request.detection), quote(other.name));
  }
  for (const Statement& other : statements_naming(database, request.name)) {
    if (!request.same) {
      fail(Fault::kConflict,
           R"(the name {} is in use; choose another, or say "same": true if this is that object again)",
           quote(request.name));
    }
    if (other.stay != record.detection.stay && find_detection(database, record.sweep, other.stay)) {
      fail(Fault::kConflict, "{} is another detection of the same sweep, and cannot be in two places",
           quote(request.name));
    }
  }
}

/// Makes a statement about sealed history into one about the object that its stay was, from the newest sweep on.
void attach_to_object(Database& database, const NameRequest& request, Statement& statement) {
  const std::vector<Claim> claims = claims_on(database, statement.stay);
  const auto newest = last_tracked(database);
  if (claims.empty() || !newest) {
    fail(Fault::kInvalid,
         "detection {} is older than engine.horizon_days and no object was made of it; name a later one",
         quote(request.detection));
  }
  const Belief belief = load_belief(database);
  const Object* object = belief.find(claims.front().object);
  if (object == nullptr ||
      (object->name != request.name && (!object->name.empty() || belief.names().contains(request.name)))) {
    fail(Fault::kConflict,
         "detection {} is older than engine.horizon_days and is settled as another object; name a later one",
         quote(request.detection));
  }
  statement.object = object->id;
  statement.acts_at = newest->number;
}

}  // namespace

bool log_sweep(Database& database, const Store& store, const std::string& id, Upload& upload, StayCounter& stays,
               const EngineOptions& options) {
  if (const auto known = find_sweep(database, id)) {
    if (known->digest != upload.digest)
      fail(Fault::kConflict, "sweep {} exists with other content; give this one another id", quote(id));
    return false;
  }
  if (count_sweeps(database, SweepState::kQueued) >= options.limits.queued_sweeps) {
    fail(Fault::kBusy, "{} sweeps are waiting to be processed (limits.queued_sweeps); try again shortly",
         options.limits.queued_sweeps);
  }
  Manifest& manifest = upload.manifest;
  SweepRecord sweep{.id = id,
                    .location = location_for(database, manifest.visit.location, manifest.visit.map).id,
                    .time = manifest.visit.time,
                    .robot = manifest.visit.robot,
                    .digest = upload.digest,
                    .metadata = manifest.metadata,
                    .warnings = manifest.warnings,
                    .stage = upload.pack ? Stage::kAwaitsDetection : Stage::kObserved,
                    .coverage = manifest.coverage};
  if (const Time sealed = sealed_before(database, options); sweep.time < sealed) {
    sweep.stage = Stage::kHistory;
    sweep.warnings.push_back(
        {"too_late",
         fmt::format("history before {} is sealed (engine.horizon_days), so this sweep is kept but changes no belief",
                     format_time(sealed))});
  }
  sweep.number = add_sweep(database, sweep, manifest.frames);
  for (Detection& detection : manifest.detections) {
    detection.stay = ++stays;
    add_stay(database, detection);
    add_detection(database, {.sweep = sweep.number,
                             .role = sweep.stage == Stage::kHistory ? Role::kNever : Role::kInOwnSweep,
                             .detection = detection});
  }
  if (sweep.stage == Stage::kObserved) request_replay(database, sweep.position());
  if (upload.pack) upload.pack->keep_as(store.pack_path(sweep.number));
  return sweep.stage != Stage::kHistory;
}

bool log_outline(Database& database, const std::string& name, const std::optional<std::string>& map,
                 const Polygon& outline, const EngineOptions& options) {
  const Location location = location_for(database, name, map);
  if (location.outline == outline) return false;
  set_outline(database, location.id, outline);
  const auto unsealed =
      list_sweeps(database, {.location = location.id, .since = sealed_before(database, options)}, std::nullopt, -1);
  if (!unsealed.empty()) request_replay(database, unsealed.back().position());
  return !unsealed.empty();
}

bool log_name(Database& database, const NameRequest& request, const EngineOptions& options) {
  if (request.name.starts_with(kObjectPrefix))
    fail(Fault::kInvalid, "name must not begin with \"{}\", as ids do", kObjectPrefix);
  const DetectionRecord record = resolve_detection(database, request.detection);
  check_name_is_free(database, request, record);

  const Detection& detection = record.detection;
  Statement statement{.made = now(),
                      .name = request.name,
                      .sweep = record.sweep,
                      .position = detection.position,
                      .size = detection.size,
                      .stay = detection.stay};
  const Time sealed = sealed_before(database, options);
  for (const DetectionRecord& sighting : detections_of(database, detection.stay)) {
    const auto sweep = tracked_with(sighting);
    if (!sweep || sighting.time < record.time || get_sweep(database, *sweep).time < sealed) continue;
    statement.acts_at = *sweep;
    break;
  }
  if (statement.acts_at == 0) attach_to_object(database, request, statement);
  add_statement(database, statement);
  request_replay(database, get_sweep(database, statement.acts_at).position());
  return true;
}

void log_settings(Database& database, const EngineOptions& options) {
  const Time sealed = sealed_before(database, options);
  if (replace_meta_text(database, "change_settings", listing_of(options.changes))) {
    spdlog::info(
        "the settings of change detection differ from those of the last run, so unsealed sweeps are processed again");
    detect_again_from(database, sealed);
  }
  if (replace_meta_text(database, "tracker_settings", listing_of(options.tracker))) {
    spdlog::info("the settings of the tracker differ from those of the last run, so unsealed sweeps are tracked again");
    request_replay(database, {sealed, ""});
  }
}

}  // namespace lastseen
