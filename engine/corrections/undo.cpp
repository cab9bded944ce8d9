#include "engine/corrections/undo.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/corrections/corrections.h"
#include "engine/queries/lookup.h"
#include "storage/derived/beliefs.h"
#include "storage/log/corrections.h"
#include "storage/log/names.h"
#include "storage/log/statements.h"

namespace lastseen {
namespace {

void undo_rename(Database& database, const CorrectionRecord& record) {
  const std::string& tag = record.said.object.name;
  if (name_of(database, tag) != record.new_name)
    fail(Fault::kConflict, "that object is no longer named {}; rename it instead", quote(record.new_name));
  if (tag_of(database, record.object_name).value_or(tag) != tag)
    fail(Fault::kConflict, "its old name {} is now another object's; rename that one first", quote(record.object_name));
  set_name(database, tag, record.object_name);
  reclaim_name(database, record.new_name);
}

void reverse_at_horizon(const CommandContext& context, const CorrectionRecord& record,
                        const std::optional<Statement>& statement) {
  const Correction& said = record.said;
  const bool superseded =
      is_dated(said.kind) || (said.kind == CorrectionKind::kName && is_tag_used(context.database, said.name));
  if (superseded) {
    fail(Fault::kConflict,
         "correction {} is part of sealed history (engine.horizon_days); say where the object is now instead", said.id);
  }
  CorrectionRecord reversal{.said = {.kind = said.kind,
                                     .time = sealed_before(context.database, context.options),
                                     .into = said.object,
                                     .name = said.name,
                                     .reverses = said.id},
                            .timed = true,
                            .made = now()};
  if (said.kind == CorrectionKind::kSplit && statement)
    reversal.said.object.id = attribution_of(context.database, context.belief, statement->stay).object.value_or(0);
  add_correction(context.database, reversal);
  request_replay(context.database, {reversal.said.time, ""});
}

/// Throws if a later correction is about an object or a name that would be no more without this one.
void check_nothing_builds_on(const CommandContext& context, const CorrectionRecord& record,
                             const std::optional<Statement>& statement, std::vector<CorrectionRecord> later) {
  const std::vector<Claim> claims =
      record.founds && statement ? claims_on(context.database, statement->stay) : std::vector<Claim>();
  const std::string& tag = record.said.name;
  const bool name_goes = !tag.empty() && !is_tag_used(context.database, tag);
  for (CorrectionRecord& other : later) {
    const bool renames_it = name_goes && other.said.kind == CorrectionKind::kRename && other.said.object.name == tag;
    const bool means_it =
        record.founds && std::ranges::any_of(other.references(), [&](const ObjectReference* each) {
          return each->name.empty() ? !claims.empty() && each->id == claims.front().object : each->name == tag;
        });
    const auto names_it =
        other.said.kind == CorrectionKind::kName && !claims.empty() && other.said.object.id == claims.front().object;
    if (other.is_listed() && (renames_it || means_it || names_it))
      fail(Fault::kConflict, "correction {} is about the {} that this one made; undo that first", other.said.id,
           renames_it ? "name" : "object");
  }
}

/// Takes back the statements that a correction needed, and takes a name that is no more out of those that others need.
void withdraw_parts(const CommandContext& context, const CorrectionRecord& whole, std::vector<CorrectionRecord> later) {
  Database& database = context.database;
  const bool name_goes = !whole.said.name.empty() && !is_tag_used(database, whole.said.name);
  for (CorrectionRecord& part : later) {
    const bool is_own = part.part_of == whole.said.id;
    auto statement = part.part_of ? find_statement(database, part.said.id) : std::nullopt;
    if (!statement || !(is_own || (name_goes && statement->tag == whole.said.name))) continue;
    const LogPosition position = get_sweep(database, statement->acts_at).position();
    if (is_own && statement->kind == Statement::kApart && position.time < rewindable_from(database))
      fail(Fault::kConflict, "correction {} is part of sealed history (engine.horizon_days); merge the two instead",
           whole.said.id);
    if (position.time >= rewindable_from(database)) request_replay(database, position);
    if (is_own || statement->kind == Statement::kName) {
      remove_correction(database, part.said.id);
      continue;
    }
    part.said.name = statement->tag = "";
    update_correction(database, part);
    remove_statement(database, part.said.id);
    add_statement(database, *statement);
  }
}

}  // namespace

void log_undo(const CommandContext& context, std::int64_t id) {
  Database& database = context.database;
  std::optional<CorrectionRecord> record = find_correction(database, id);
  if (!record || !record->is_listed()) fail(Fault::kNotFound, "there is no correction {}", id);
  if (record->undone) return;
  record->undone = now();
  update_correction(database, *record);
  if (record->said.kind == CorrectionKind::kRename) return undo_rename(database, *record);

  const std::optional<Statement> statement = find_statement(database, id);
  remove_statement(database, id);
  const std::vector<CorrectionRecord> later = corrections_after(database, id);
  check_nothing_builds_on(context, *record, statement, later);
  withdraw_parts(context, *record, later);
  LogPosition position{record->said.time, ""};
  if (statement) {
    SweepRecord sweep = get_sweep(database, statement->acts_at);
    position = sweep.position();
    if (statement->kind == Statement::kPoint && sweep.time >= sealed_before(database, context.options)) {
      sweep.stage = Stage::kAwaitsDetection;
      update_sweep(database, sweep);
    }
  }
  if (position.time >= rewindable_from(database)) {
    request_replay(database, position);
  } else {
    reverse_at_horizon(context, *record, statement);
  }
  if (!is_tag_used(database, record->said.name)) remove_name(database, record->said.name);
  reclaim_name(database, record->new_name);
}

}  // namespace lastseen
