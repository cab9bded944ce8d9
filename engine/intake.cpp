#include "engine/intake.h"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/binding.h"
#include "engine/horizon.h"
#include "engine/location_changes.h"
#include "storage/beliefs.h"
#include "storage/statements.h"

namespace lastseen {
namespace {

/// A location that differs from another only in case or punctuation is likely a slip.
std::optional<Warning> check_spelling(Database& database, const std::string& name) {
  const auto letters = [](std::string text) {
    std::erase_if(text, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
    std::ranges::transform(text, text.begin(), [](unsigned char c) { return c < 0x80 ? std::tolower(c) : c; });
    return text;
  };
  if (find_location(database, name)) return std::nullopt;
  for (const LocationRecord& other : all_locations(database)) {
    if (letters(other.name) != letters(name)) continue;
    return Warning{"similar_location", fmt::format("this made the location {} beside {}; if they are one, merge them",
                                                   quote(name), quote(other.name))};
  }
  return std::nullopt;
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

/// `stay` is 0 for something that is only being pointed at.
void check_name_is_free(Database& database, const NameRequest& request, SweepNumber sweep, StayId stay) {
  if (request.name.starts_with(kObjectPrefix))
    fail(Fault::kInvalid, "name must not begin with \"{}\", as ids do", kObjectPrefix);
  for (const Statement& other : statements_about(database, stay)) {
    if (stay != 0 && other.name != request.name)
      fail(Fault::kConflict, "that detection is already named {}", quote(other.name));
  }
  for (const Statement& other : statements_naming(database, request.name)) {
    if (!request.same) {
      fail(Fault::kConflict,
           R"(the name {} is in use; choose another, or set "same" (--same) if this is that object again)",
           quote(request.name));
    }
    if (stay != 0 && other.stay != stay && find_detection(database, sweep, other.stay)) {
      fail(Fault::kConflict, "{} is another detection of the same sweep, and cannot be in two places",
           quote(request.name));
    }
  }
}

void check_part(Database& database, const SweepRecord& sweep, const FramePart& part) {
  const std::vector<Frame> frames = frames_of(database, sweep.number);
  const auto frame = std::ranges::find(frames, part.frame, &Frame::number);
  if (frame == frames.end())
    fail(Fault::kInvalid, "frame is {}, but sweep {} has no such frame with a pose; they count from 0", part.frame,
         quote(sweep.id));
  if (part.left >= part.right || part.top >= part.bottom || part.right > frame->camera.width ||
      part.bottom > frame->camera.height) {
    fail(Fault::kInvalid, "pixels must be [left, top, right, bottom] within the depth image, which is {}x{}",
         frame->camera.width, frame->camera.height);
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
  if (auto warning = check_spelling(database, manifest.visit.location))
    manifest.warnings.push_back(std::move(*warning));
  const Location location = location_for(database, manifest.visit.location, manifest.visit.map);
  const Pose local_from_map = location.require_local_from(manifest.visit.map, manifest.visit.time);
  manifest.coverage.seen = moved(local_from_map, manifest.coverage.seen);
  SweepRecord sweep{.id = id,
                    .location = location.id,
                    .map = manifest.visit.map,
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
  Eigen::AlignedBox2d sight;
  for (Detection& detection : manifest.detections) {
    move_by(local_from_map, detection);
    sight.extend(detection.position.head<2>());
    detection.stay = ++stays;
    add_stay(database, detection);
    add_detection(database, {.sweep = sweep.number,
                             .role = sweep.stage == Stage::kHistory ? Role::kNever : Role::kInOwnSweep,
                             .detection = detection});
  }
  widen_sight(database, location.id, sight);
  if (sweep.stage == Stage::kObserved) request_replay(database, sweep.position());
  if (upload.pack) upload.pack->keep_as(store.pack_path(sweep.number));
  return sweep.stage != Stage::kHistory;
}

bool log_name(Database& database, const NameRequest& request, const EngineOptions& options) {
  const DetectionRecord record = resolve_detection(database, request.detection);
  check_name_is_free(database, request, record.sweep, record.detection.stay);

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

bool log_pointing(Database& database, const PointRequest& request, const EngineOptions& options) {
  auto sweep = find_sweep(database, request.sweep);
  if (!sweep) fail(Fault::kNotFound, "there is no sweep {}", quote(request.sweep));
  if (sweep->stage != Stage::kObserved && sweep->stage != Stage::kAwaitsDetection)
    fail(Fault::kInvalid, "sweep {} is not in use; point in another", quote(sweep->id));
  Detection box{.position = request.position, .size = request.size};
  const Atlas atlas(database);
  move_by(atlas.at(sweep->location).map_from_local().inverse(), box);
  if (sweep->frame_count == 0) {
    const auto stay = request.part ? std::nullopt : stay_at(database, sweep->number, box.position, box.size);
    if (!stay)
      fail(Fault::kInvalid, "sweep {} has no images, and no detection at that position on the newest map",
           quote(sweep->id));
    return log_name(database, {request.name, detection_id_text({sweep->number, *stay}), request.same}, options);
  }
  if (sweep->time < sealed_before(database, options))
    fail(Fault::kInvalid, "sweep {} is older than engine.horizon_days; point in a later one", quote(sweep->id));
  if (request.size.maxCoeff() > options.changes.max_size_m) {
    fail(Fault::kInvalid, "size is in metres, and must be at most {} (changes.max_size_m)", options.changes.max_size_m);
  }
  if (request.part) check_part(database, *sweep, *request.part);
  check_name_is_free(database, {request.name, "", request.same}, sweep->number, 0);
  add_statement(database, {.kind = Statement::kPoint,
                           .made = now(),
                           .name = request.name,
                           .sweep = sweep->number,
                           .position = box.position,
                           .size = box.size,
                           .part = request.part,
                           .acts_at = sweep->number});
  sweep->stage = Stage::kAwaitsDetection;
  update_sweep(database, *sweep);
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
