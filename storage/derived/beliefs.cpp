#include "storage/derived/beliefs.h"

#include <cmath>

#include "storage/codec/belief_records.h"
#include "storage/derived/detections.h"
#include "storage/derived/posteriors.h"
#include "storage/sqlite/meta.h"
#include "storage/sqlite/sql.h"

namespace lastseen {
namespace {

enum class Part { kSite = 0, kRoom = 1, kGroup = 2, kProjection = 3 };  // The values are stored.
constexpr std::string_view kSealedStep = "sealed_step";
constexpr std::string_view kMilestoneStep = "milestone_step";
/// A milestone is kept once each part of the belief has been stored this often, on average, since the last.
constexpr std::int64_t kRoundsBetweenMilestones = 30;

template <class Value>
std::shared_ptr<const Value> decode_part(std::optional<Blob> blob) {
  if (!blob) return nullptr;
  if (!is_intact(*blob)) throw DamagedCheckpoint(Fault::kDamaged, "a checkpoint of the tracker is damaged");
  auto value = std::make_shared<Value>();
  decode(std::move(*blob), *value);
  return value;
}

/// From rows of kind, key and value.
BeliefChange read_parts(Query& query) {
  BeliefChange change;
  Part part{};
  std::int64_t key = 0;
  std::optional<Blob> value;
  while (query.next(part, key, value)) {
    if (part == Part::kSite) change.site = decode_part<Site>(value.value_or(Blob()));
    if (part == Part::kProjection) change.projection = decode_part<Projection>(value.value_or(Blob()));
    if (part == Part::kRoom) change.rooms[static_cast<int>(key)] = decode_part<Room>(value);
    if (part == Part::kGroup) change.groups[key] = decode_part<Group>(value);
  }
  return change;
}

void make_current(Database& database, Part part, std::int64_t key, std::optional<std::int64_t> version) {
  if (version) {
    database.run("REPLACE INTO belief VALUES (?, ?, ?)", part, key, *version);
  } else {
    database.run("DELETE FROM belief WHERE kind = ? AND key = ?", part, key);
  }
}

template <class Value>
std::int64_t save_part(Database& database, Part part, std::int64_t key, const std::shared_ptr<const Value>& value) {
  database.run(
      "INSERT INTO belief_versions VALUES (NULL, ?1, ?2, (SELECT version FROM belief WHERE kind = ?1 AND key = ?2), "
      "?3)",
      part, key, value ? std::optional(encode(*value)) : std::nullopt);
  const std::int64_t version = database.last_row();
  make_current(database, part, key, value ? std::optional(version) : std::nullopt);
  return version;
}

/// For each part that changed from step ?1 on, the version that it had before.
const std::string kBeforeStep =
    "(SELECT kind, key, previous, min(id) FROM belief_versions WHERE id >= ?1 GROUP BY kind, key)";

std::vector<Claim> read_claims(Query& query) {
  std::vector<Claim> claims;
  int thousandths = 0;
  double identity = 1;
  for (Claim claim; query.next(claim.stay, claim.object, thousandths, identity);) {
    claim.identity = static_cast<float>(identity);
    claim.probability = static_cast<float>(thousandths) / 1000;
    claims.push_back(claim);
  }
  return claims;
}

}  // namespace

Belief load_belief(Database& database) {
  Query query(database, "SELECT belief.kind, belief.key, value FROM belief CROSS JOIN belief_versions ON id = version");
  Belief belief;
  belief.apply(read_parts(query));
  return belief;
}

void clear_beliefs(Database& database) {
  database.script("DELETE FROM belief; DELETE FROM belief_versions; DELETE FROM claims; DELETE FROM milestones");
  database.run("UPDATE replays SET step = NULL");
  clear_steps_from(database, {});
  mark_posteriors_stale(database);
}

std::int64_t save_step(Database& database, const BeliefChange& change) {
  const std::int64_t step = save_part(database, Part::kSite, 0, change.site);
  if (change.projection) save_part(database, Part::kProjection, 0, change.projection);
  for (const auto& [index, room] : change.rooms) save_part(database, Part::kRoom, index, room);
  for (const auto& [key, group] : change.groups) save_part(database, Part::kGroup, key, group);
  return step;
}

BeliefChange change_undoing(Database& database, std::int64_t step) {
  Query query(database,
              "SELECT part.kind, part.key, value FROM " + kBeforeStep +
                  " AS part LEFT JOIN belief_versions AS old ON old.id = part.previous",
              step);
  return read_parts(query);
}

void discard_steps_from(Database& database, std::int64_t step) {
  Query query(database, "SELECT kind, key, previous FROM " + kBeforeStep, step);
  Part part{};
  std::int64_t key = 0;
  for (std::optional<std::int64_t> previous; query.next(part, key, previous);)
    make_current(database, part, key, previous);
  database.run("DELETE FROM belief_versions WHERE id >= ?", step);
}

void seal_steps_before(Database& database, std::int64_t step, Time time) {
  const std::int64_t sealed = meta_number(database, kSealedStep).value_or(0);
  if (step <= sealed) return;
  database.run(
      "DELETE FROM belief_versions WHERE id IN (SELECT previous FROM belief_versions WHERE id >= ?1 AND id < ?2)",
      sealed, step);
  database.run("DELETE FROM belief_versions WHERE id >= ?1 AND id < ?2 AND value IS NULL", sealed, step);
  set_meta_number(database, kSealedStep, step);

  // Counting costs as much as the site is large, so the step at which the next is due is stored.
  if (step < meta_number(database, kMilestoneStep).value_or(0)) return;
  database.run("DELETE FROM milestones WHERE time = ?", time);
  database.run("INSERT INTO milestones SELECT ?, kind, key, value FROM belief_versions WHERE id < ?", time, step);
  const auto parts = database.one<std::int64_t>("SELECT count(*) FROM belief").value_or(0);
  set_meta_number(database, kMilestoneStep, step + kRoundsBetweenMilestones * parts);
}

Milestone milestone_before(Database& database, Time time) {
  Milestone milestone;
  milestone.time = database.one<Time>("SELECT max(time) FROM milestones WHERE time <= ?", time).value_or(Time::min());
  try {
    Query query(database, "SELECT kind, key, value FROM milestones WHERE time = ?", milestone.time);
    milestone.belief.apply(read_parts(query));
    return milestone;
  } catch (const DamagedCheckpoint&) {
    database.note_damage("the milestone of " + format_time(milestone.time));
    return milestone_before(database, milestone.time - std::chrono::microseconds(1));
  }
}

bool can_undo(Database& database, std::int64_t step) { return step >= meta_number(database, kSealedStep).value_or(0); }

void save_claims(Database& database, const std::vector<Claim>& claims) {
  for (const Claim& claim : claims) {
    if (const auto thousandths = std::lround(claim.probability * 1000); thousandths > 0) {
      database.run("REPLACE INTO claims VALUES (?, ?, ?, ?)", claim.stay, claim.object, thousandths,
                   double{claim.identity});
    } else {
      database.run("DELETE FROM claims WHERE stay = ? AND object = ?", claim.stay, claim.object);
    }
  }
}

void discard_claims_from(Database& database, const LogPosition& from) {
  database.run(sql(R"sql(
    DELETE FROM claims WHERE stay IN (
      SELECT stay FROM sweeps CROSS JOIN detections ON sweep = number WHERE (time, id) >= (?1, ?2) AND source != {}
      UNION ALL
      SELECT stay FROM sweeps CROSS JOIN detections ON revealed_by = number WHERE (time, id) >= (?1, ?2) AND role = {}
      UNION ALL
      SELECT -id FROM corrections WHERE time >= ?1 AND (time, '') >= (?1, ?2)))sql",
                   Source::kPropagated, Role::kBeforeRevealer),
               from.time, from.sweep_id);
}

std::vector<Claim> claims_on(Database& database, StayId stay) {
  Query query(database,
              "SELECT stay, object, thousandths, identity FROM claims WHERE stay = ? ORDER BY thousandths DESC, object",
              stay);
  return read_claims(query);
}

std::vector<Claim> claims_by(Database& database, ObjectId object) {
  Query query(database, "SELECT stay, object, thousandths, identity FROM claims WHERE object = ?", object);
  return read_claims(query);
}

}  // namespace lastseen
