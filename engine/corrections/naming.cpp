#include "engine/corrections/naming.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/common/rebinding.h"
#include "engine/corrections/corrections.h"
#include "engine/queries/history.h"
#include "engine/queries/lookup.h"
#include "formats/text/json.h"
#include "storage/derived/beliefs.h"
#include "storage/log/names.h"
#include "storage/log/statements.h"

namespace lastseen {
namespace {

/// The first unsealed sweep, from `from` on, whose tracking takes in a stay.
std::optional<SweepNumber> first_unsealed(const CommandContext& context, StayId stay, Time from) {
  const Time sealed = sealed_before(context.database, context.options);
  for (const DetectionRecord& record : detections_of(context.database, stay)) {
    if (record.role == Role::kNever || record.time < from) continue;
    const SweepNumber sweep = record.role == Role::kInOwnSweep ? record.sweep : record.revealed_by.value_or(0);
    if (get_sweep(context.database, sweep).time >= sealed) return sweep;
  }
  return std::nullopt;
}

/// Null if no object has the tag.
const Object* bearer_of(const CommandContext& context, const std::string& tag) {
  const auto named = context.belief.names().find(tag);
  return named == context.belief.names().end() ? nullptr
                                               : context.belief.find(context.belief.survivor_of(named->second));
}

/// The object that a stay likeliest was, even if that is merged or hidden.
const Object* claimant_of(const CommandContext& context, StayId stay) {
  const std::vector<Claim> claims = claims_on(context.database, stay);
  return claims.empty() || claims.front().probability < 0.5 ? nullptr : context.belief.find(claims.front().object);
}

/// The tag that a request means, if its name has one that it may use.
std::optional<std::string> tag_meant(const CommandContext& context, const std::string& name, bool same) {
  std::optional<std::string> tag = same ? tag_of(context.database, name) : std::nullopt;
  const Object* bearer = bearer_of(context, tag.value_or(""));
  if (tag && (bearer == nullptr || bearer->standing != Standing::kForgotten)) return tag;
  make_name_available(context, name);
  return std::nullopt;
}

/// The id under which a statement is listed.
std::int64_t listed_id(const CommandContext& context, const Statement& statement) {
  return find_correction(context.database, statement.id).value_or(CorrectionRecord()).part_of.value_or(statement.id);
}

void check_unnamed(const CommandContext& context, const DetectionRecord& record, const std::optional<std::string>& tag,
                   const std::vector<std::optional<Statement>>& pins) {
  const Object* bearer = bearer_of(context, tag.value_or(""));
  for (const DetectionRecord& other : detections_in(context.database, record.sweep)) {
    std::vector<Statement> said = statements_about(context.database, other.detection.stay);
    for (const std::optional<Statement>& pin : pins) {
      if (pin && pin->stay == other.detection.stay) said.push_back(*pin);
    }
    if (said.empty() || said.back().tag.empty()) continue;
    const std::string name = name_of(context.database, said.back().tag);
    const bool same = said.back().tag == tag || (bearer != nullptr && bearer == bearer_of(context, said.back().tag));
    if (other.detection.stay == record.detection.stay && !same) {
      fail(Fault::kConflict, "that detection is already named {}; rename that object, or undo correction {}",
           quote(name), said.back().tag);
    }
    if (other.detection.stay != record.detection.stay && same)
      fail(Fault::kConflict, "{} is another detection of the same sweep, and cannot be in two places", quote(name));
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

/// Adds a correction, the statement that it acts through, and the others that it needs.
std::int64_t add_stated(const CommandContext& context, CorrectionRecord record, Statement statement,
                        const std::vector<std::optional<Statement>>& parts = {}) {
  record.made = now();
  add_correction(context.database, record);
  if (record.said.name.empty() && !record.new_name.empty()) give_tag(context, record);
  statement.id = record.said.id;
  statement.tag = record.said.name;
  add_statement(context.database, statement);
  if (statement.kind != Statement::kPoint)
    request_replay(context.database, get_sweep(context.database, statement.acts_at).position());
  for (std::optional<Statement> part : parts) {
    if (!part || part->stay == statement.stay) continue;
    CorrectionRecord hidden{.said = {.name = part->tag}, .part_of = statement.id, .made = record.made};
    add_correction(context.database, hidden);
    part->id = hidden.said.id;
    add_statement(context.database, *part);
    request_replay(context.database, get_sweep(context.database, part->acts_at).position());
  }
  return statement.id;
}

Statement statement_about(const DetectionRecord& record, Statement::Kind kind, SweepNumber acts_at) {
  return {.kind = kind,
          .sweep = record.sweep,
          .position = record.detection.position,
          .size = record.detection.size,
          .stay = record.detection.stay,
          .acts_at = acts_at};
}

/// All of a stay lies in sealed history, so what is said of it is said of the object that it was.
std::int64_t name_sealed(const CommandContext& context, const NameRequest& request, StayId stay, bool in_use) {
  const std::optional<ObjectId> id = attribution_of(context.database, context.belief, stay).object;
  const Object* object = id ? context.belief.find(*id) : nullptr;
  if (object == nullptr) {
    fail(Fault::kInvalid, "detection {} is older than engine.horizon_days and is no object's; name a later one",
         quote(request.detection));
  }
  const std::string name = name_of(context.database, object->name);
  if (!name.empty() && name != request.name) {
    fail(Fault::kConflict, "detection {} is older than engine.horizon_days and is settled as {}; rename or merge that",
         quote(request.detection), quote(name));
  }
  const bool merges = in_use && name.empty();
  return log_correction(context, {.kind = merges ? CorrectionKind::kMerge : CorrectionKind::kRename,
                                  .object = object_id_text(object->id),
                                  .into = request.name,
                                  .name = request.name});
}

bool is_same_place(const Attributed& one, const Attributed& other) {
  return one.location == other.location &&
         (one.record.detection.position - other.record.detection.position).norm() <= 1;
}

/// Throws if a tag or a correction says that a sighting is the object that it is to be parted from. A name on the first
/// sighting does not, since the object is more than that.
void check_parting(const CommandContext& context, const Object& object, const Attributed& sighting, bool is_first) {
  const Detection& seen = sighting.record.detection;
  if (!seen.marker.empty())
    fail(Fault::kConflict, "that detection has the tag {}, which says which object it is", quote(seen.marker));
  std::int64_t ruling = correction_behind(seen.stay).value_or(0);
  for (const Statement& said : statements_about(context.database, seen.stay)) {
    if (!is_first || said.kind != Statement::kName) ruling = listed_id(context, said);
  }
  const Object* claimant = claimant_of(context, seen.stay);
  for (const Object* part = claimant; part != nullptr && part->standing == Standing::kMerged && ruling == 0;
       part = context.belief.find(part->merged_into)) {
    ruling = part->correction;
  }
  // A merge would join whatever that sighting founds.
  for (const Object* part : context.belief.with_merged(object.id)) {
    if (ruling == 0 && part != &object && (is_first || object.id == seen.stay)) ruling = part->correction;
  }
  if (ruling != 0)
    fail(Fault::kConflict, "correction {} says which object that detection is; undo that instead", ruling);
}

/// When its first stay is split off, an object begins with the next, and takes its name there.
Statement rest_of(const CommandContext& context, const Object& object, const std::vector<Attributed>& sightings) {
  const Attributed& first = sightings.front();
  const auto is_later = [&](const Attributed& each) {
    return each.record.detection.stay != first.record.detection.stay && !each.record.is_stated();
  };
  auto next = std::ranges::find_if(sightings, [&](const Attributed& each) {
    return is_later(each) && !(is_single(each.record.detection.source) && is_same_place(each, first));
  });
  if (next == sightings.end()) next = std::ranges::find_if(sightings, is_later);
  if (next == sightings.end()) fail(Fault::kInvalid, "that is the object's only stay; rename or forget it instead");
  for (auto each = sightings.begin(); each != next; ++each) {
    if (is_later(*each)) check_parting(context, object, *each, false);
  }
  const auto acts_at = first_unsealed(context, next->record.detection.stay, Time::min());
  if (!acts_at || !first_unsealed(context, first.record.detection.stay, Time::min()))
    fail(Fault::kInvalid,
         "the object's first stay is older than engine.horizon_days; split off its later ones instead");
  Statement rest = statement_about(next->record, Statement::kApart, *acts_at);
  rest.tag = object.name;
  return rest;
}

}  // namespace

void make_name_available(const CommandContext& context, const std::string& name) {
  check_name(name, "name");
  if (as_it_looks(name).starts_with(kObjectPrefix))
    fail(Fault::kInvalid, "name must not begin with \"{}\", as ids do", kObjectPrefix);
  const auto tag = tag_of(context.database, name);
  if (!tag) return;
  const auto named = context.belief.names().find(*tag);
  if (named == context.belief.names().end() || context.belief.find(named->second)->standing == Standing::kListed) {
    fail(Fault::kConflict,
         R"(the name {} is in use; choose another, or set "same" (--same) if this is that object again)", quote(name));
  }
  yield_name(context.database, name);
}

std::optional<Statement> pin_for(const CommandContext& context, const Object* object, std::optional<Time> before) {
  const auto id = object != nullptr ? parse_integer(object->name) : std::nullopt;
  const auto naming = id ? find_correction(context.database, *id) : std::nullopt;
  if (!naming) return std::nullopt;
  const bool as_a_whole = naming->timed && !naming->undone && !find_statement(context.database, naming->said.id);
  if (!as_a_whole && !before) return std::nullopt;
  const Time until = std::min(as_a_whole ? naming->said.time : Time::max(), before.value_or(Time::max()));
  // On a part that it was merged with, the name would make that merge one of an object with itself.
  const std::vector<const Object*> parts = context.belief.with_merged(object->id);
  const auto lender = std::ranges::find(parts.rbegin(), parts.rend(), object->name, &Object::lent_name);
  const Object* named = lender != parts.rend() ? *lender : object;
  for (const Attributed& sighting : sightings_of(context.database, context.locations, context.belief, *named)) {
    if (sighting.record.time >= until) break;
    const StayId stay = sighting.record.detection.stay;
    const std::vector<Statement> said = statements_about(context.database, stay);
    const bool has_it = !said.empty() && said.back().tag == object->name;
    if (has_it && listed_id(context, said.back()) == said.back().id) break;
    const auto acts_at = first_unsealed(context, stay, sighting.record.time);
    const auto record = find_detection(context.database, sighting.record.sweep, stay);
    if (!acts_at || !record || claimant_of(context, stay) != named || (!said.empty() && !has_it)) continue;
    Statement pin = statement_about(*record, Statement::kName, *acts_at);
    pin.id = naming->said.id;
    pin.tag = object->name;
    return pin;
  }
  return std::nullopt;
}

void give_tag(const CommandContext& context, CorrectionRecord& record) {
  record.said.name = std::to_string(record.said.id);
  set_name(context.database, record.said.name, record.new_name);
  update_correction(context.database, record);
}

std::int64_t log_name(const CommandContext& context, const NameRequest& request) {
  const DetectionRecord record = resolve_detection(context.database, request.detection);
  if (const SweepRecord sweep = get_sweep(context.database, record.sweep); sweep.is_discarded())
    fail(Fault::kConflict, "that detection is in sweep {}, which was discarded; name one in another", quote(sweep.id));
  const std::optional<std::string> tag = tag_meant(context, request.name, request.same);
  const Object* claimant = claimant_of(context, record.detection.stay);
  const Object* owner = claimant != nullptr ? context.belief.find(context.belief.survivor_of(claimant->id)) : nullptr;
  if (owner != nullptr && owner->standing == Standing::kForgotten)
    fail(Fault::kConflict, "that detection is of an object that was forgotten; undo correction {} first",
         owner->correction);
  const Object* bearer = bearer_of(context, tag.value_or(""));
  const bool takes_it_away = owner != nullptr && owner != bearer && (bearer != nullptr || !owner->name.empty());
  if (takes_it_away && !record.detection.marker.empty())
    fail(Fault::kConflict, "that detection has the tag {}, which says which object it is; rename or merge that",
         quote(record.detection.marker));
  const std::vector pins{pin_for(context, owner), pin_for(context, bearer != owner ? bearer : nullptr)};
  check_unnamed(context, record, tag, pins);
  const std::optional<SweepNumber> acts_at = first_unsealed(context, record.detection.stay, record.time);
  if (!acts_at) return name_sealed(context, request, record.detection.stay, tag.has_value());
  return add_stated(context,
                    {.said = {.name = tag.value_or("")},
                     .founds = takes_it_away && bearer == nullptr,
                     .new_name = request.name,
                     .detection = request.detection},
                    statement_about(record, Statement::kName, *acts_at), pins);
}

std::int64_t log_pointing(const CommandContext& context, const PointRequest& request) {
  Database& database = context.database;
  auto sweep = find_sweep(database, request.sweep);
  if (!sweep) fail(Fault::kNotFound, "there is no sweep {}", quote(request.sweep));
  if (sweep->is_discarded() || (sweep->stage != Stage::kObserved && sweep->stage != Stage::kAwaitsDetection))
    fail(Fault::kInvalid, "sweep {} is not in use; point in another", quote(sweep->id));
  Detection box{.position = request.position, .size = request.size};
  move_by(context.locations.at(sweep->location).map_from_local().inverse(), box);
  if (sweep->frame_count == 0) {
    const auto stay = request.part ? std::nullopt : stay_at(database, sweep->number, box.position, box.size);
    if (!stay)
      fail(Fault::kInvalid, "sweep {} has no images, and no detection at that position on the newest map",
           quote(sweep->id));
    return log_name(context, {request.name, detection_id_text({sweep->number, *stay}), request.same});
  }
  if (sweep->time < sealed_before(database, context.options))
    fail(Fault::kInvalid, "sweep {} is older than engine.horizon_days; point in a later one", quote(sweep->id));
  if (request.size.maxCoeff() > context.options.changes.max_size_m) {
    fail(Fault::kInvalid, "size is in metres, and must be at most {} (changes.max_size_m)",
         context.options.changes.max_size_m);
  }
  if (request.part) check_part(database, *sweep, *request.part);
  sweep->stage = Stage::kAwaitsDetection;
  update_sweep(database, *sweep);
  return add_stated(
      context,
      {.said = {.name = tag_meant(context, request.name, request.same).value_or("")}, .new_name = request.name},
      {.kind = Statement::kPoint,
       .sweep = sweep->number,
       .position = box.position,
       .size = box.size,
       .part = request.part,
       .acts_at = sweep->number});
}

std::int64_t log_split(const CommandContext& context, const Object& object, const std::string& detection,
                       const std::string& name) {
  const StayId stay = resolve_detection(context.database, detection).detection.stay;
  const std::vector<Attributed> sightings = sightings_of(context.database, context.locations, context.belief, object);
  auto first = std::ranges::find(sightings, stay, [](const Attributed& each) { return each.record.detection.stay; });
  if (first == sightings.end())
    fail(Fault::kInvalid, "detection {} is not taken for that object; its history lists those that are",
         quote(detection));
  const bool is_first = first == sightings.begin();
  check_parting(context, object, *first, is_first);
  if (!name.empty()) make_name_available(context, name);
  const auto part = is_first ? rest_of(context, object, sightings) : pin_for(context, &object, first->record.time);

  // In sealed history, it acts on the first later sighting at that place.
  const Attributed& meant = *first;
  for (; first != sightings.end(); ++first) {
    const Detection& seen = first->record.detection;
    if (!is_same_place(*first, meant)) continue;
    const std::optional<SweepNumber> acts_at = first_unsealed(context, seen.stay, Time::min());
    if (!acts_at) continue;
    return add_stated(context,
                      {.said = {.kind = CorrectionKind::kSplit, .object = reference_to(context, object)},
                       .founds = true,
                       .object_name = name_of(context.database, object.name),
                       .new_name = name,
                       .detection = detection},
                      statement_about(first->record, Statement::kApart, *acts_at), {part});
  }
  fail(Fault::kInvalid,
       "detection {} is older than engine.horizon_days, and the object has not been seen there since; "
       "say where it is or is not instead",
       quote(detection));
}

}  // namespace lastseen
