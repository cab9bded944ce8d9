#include "engine/corrections/undo.h"

#include "core/error.h"
#include "core/text.h"
#include "engine/common/horizon.h"
#include "engine/corrections/corrections.h"
#include "engine/queries/lookup.h"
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
  const bool superseded = said.kind == CorrectionKind::kHere || said.kind == CorrectionKind::kNotThere ||
                          (said.kind == CorrectionKind::kName && is_tag_used(context.database, said.name));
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

}  // namespace

void log_undo(const CommandContext& context, std::int64_t id) {
  Database& database = context.database;
  std::optional<CorrectionRecord> record = find_correction(database, id);
  if (!record || record->said.reverses != 0) fail(Fault::kNotFound, "there is no correction {}", id);
  if (record->undone) return;
  record->undone = now();
  update_correction(database, *record);
  if (record->said.kind == CorrectionKind::kRename) return undo_rename(database, *record);

  const std::optional<Statement> statement = find_statement(database, id);
  remove_statement(database, id);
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
