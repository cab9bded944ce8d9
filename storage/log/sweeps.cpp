#include "storage/log/sweeps.h"

#include <fmt/ranges.h>

#include "storage/codec/records.h"
#include "storage/sqlite/sql.h"

namespace lastseen {
namespace {

/// The condition of the index of that name, which SQLite uses only when a query repeats it.
const std::string kUnfinished = sql("(stage = {} OR step IS NULL)", Stage::kAwaitsDetection);

template <class... Values>
std::vector<SweepRecord> select_sweeps(Database& database, const std::string& rest, const Values&... values) {
  Query query(
      database,
      "SELECT number, id, location, map, time, robot, digest, metadata, frame_count, warnings, stage, findings, "
      "coverage, ordinal, step, ruling, held_in_a_row, agreeing_in_a_row, images, image_bytes, quality, "
      "nullif(disjoint_since, 0) "
      "FROM sweeps " +
          rest,
      values...);
  std::vector<SweepRecord> sweeps;
  Blob warnings;
  Blob findings;
  Blob coverage;
  Blob quality;
  for (SweepRecord s;
       query.next(s.number, s.id, s.location, s.map, s.time, s.robot, s.digest, s.metadata, s.frame_count, warnings,
                  s.stage, findings, coverage, s.ordinal, s.step, s.ruling, s.held_in_a_row, s.agreeing_in_a_row,
                  s.images, s.image_bytes, quality, s.disjoint_since);
       s = {}) {
    const auto read = [&](const Blob& blob, auto& value) {
      return decode_if_intact(database, "a record of sweep number", s.number, blob, value);
    };
    read(warnings, s.warnings);
    read(findings, s.findings);
    if (!read(coverage, s.coverage)) s.coverage = {.partial = true, .follows_stays = s.frame_count > 0};
    if (!quality.bytes.empty() && !read(quality, s.quality.emplace())) s.quality.reset();
    sweeps.push_back(s);
  }
  return sweeps;
}

std::optional<SweepRecord> first_of(std::vector<SweepRecord> sweeps) {
  return sweeps.empty() ? std::nullopt : std::optional(std::move(sweeps.front()));
}

std::string condition_for(SweepState state) {
  if (state == SweepState::kQueued)
    return kUnfinished + sql(" AND stage IN ({}, {})", Stage::kAwaitsDetection, Stage::kObserved);
  if (state == SweepState::kFailed) return sql("stage = {}", Stage::kFailed);
  if (state == SweepState::kHeld) return kUnfinished + sql(" AND stage = {}", Stage::kHeld);
  if (state == SweepState::kDiscarded) return kUnfinished + sql(" AND stage = {}", Stage::kDiscarded);
  return sql("(stage = {} OR stage = {} AND step IS NOT NULL)", Stage::kHistory, Stage::kObserved);
}

}  // namespace

SweepState SweepRecord::state() const {
  if (stage == Stage::kFailed) return SweepState::kFailed;
  if (step && stage > Stage::kFailed) return SweepState::kQueued;  // The tracker has yet to take it back.
  if (stage == Stage::kHeld) return SweepState::kHeld;
  if (stage == Stage::kDiscarded) return SweepState::kDiscarded;
  return stage == Stage::kHistory || (stage == Stage::kObserved && step) ? SweepState::kDone : SweepState::kQueued;
}

SweepNumber add_sweep(Database& database, const SweepRecord& sweep, const std::vector<Frame>& frames) {
  database.run(
      "INSERT INTO sweeps (id, location, map, time, robot, digest, metadata, frame_count, warnings, stage, coverage, "
      "image_bytes, was_tracked) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, false)",
      sweep.id, sweep.location, sweep.map, sweep.time, sweep.robot, sweep.digest, sweep.metadata, frames.size(),
      encode(sweep.warnings), sweep.stage, encode(sweep.coverage), sweep.image_bytes);
  const SweepNumber number = database.last_row();
  if (!frames.empty()) database.run("INSERT INTO frames (sweep, given) VALUES (?, ?)", number, encode(frames));
  return number;
}

void update_sweep(Database& database, const SweepRecord& sweep) {
  database.run(
      "UPDATE sweeps SET stage = ?, findings = ?, coverage = ?, ordinal = ?, held_in_a_row = ?, agreeing_in_a_row = ?, "
      "quality = ?, disjoint_since = ? WHERE number = ?",
      sweep.stage, encode(sweep.findings), encode(sweep.coverage), sweep.ordinal, sweep.held_in_a_row,
      sweep.agreeing_in_a_row, sweep.quality ? std::optional(encode(*sweep.quality)) : std::nullopt,
      sweep.disjoint_since.value_or(0), sweep.number);
}

void move_sweep(Database& database, const SweepRecord& before, const SweepRecord& after) {
  if (before.step) request_replay_without(database, before.number);
  database.run("UPDATE sweeps SET time = ?, warnings = ?, step = NULL, kept_from = NULL WHERE number = ?", after.time,
               encode(after.warnings), after.number);
  update_sweep(database, after);
  request_replay(database, after.position());
}

void set_ruling(Database& database, SweepNumber number, Ruling ruling) {
  database.run("UPDATE sweeps SET ruling = ? WHERE number = ?", ruling, number);
}

void set_frames(Database& database, SweepNumber number, const std::vector<Frame>& frames) {
  database.run("UPDATE frames SET given = ? WHERE sweep = ?", encode(frames), number);
}

std::optional<Pose> alignment_of_boxes(Database& database, SweepNumber number) {
  std::optional<Pose> alignment;
  decode(database.one<Blob>("SELECT alignment_of_boxes FROM frames WHERE sweep = ?", number).value_or(Blob()),
         alignment);
  return alignment;
}

void set_alignment_of_boxes(Database& database, SweepNumber number, const std::optional<Pose>& aligned_from_given) {
  database.run("UPDATE frames SET alignment_of_boxes = ? WHERE sweep = ?", encode(aligned_from_given), number);
}

std::optional<SweepRecord> find_sweep(Database& database, std::string_view id) {
  return first_of(select_sweeps(database, "WHERE id = ?", id));
}

std::optional<SweepRecord> find_sweep(Database& database, SweepNumber number) {
  return first_of(select_sweeps(database, "WHERE number = ?", number));
}

SweepRecord get_sweep(Database& database, SweepNumber number) { return find_sweep(database, number).value(); }

std::vector<Frame> frames_of(Database& database, SweepNumber number) {
  std::vector<Frame> frames;
  decode(database.one<Blob>("SELECT given FROM frames WHERE sweep = ?", number).value_or(Blob()), frames);
  return frames;
}

std::vector<SweepRecord> list_sweeps(Database& database, const SweepFilter& filter,
                                     const std::optional<LogPosition>& before, int limit) {
  const LogPosition end = std::min(before.value_or(LogPosition{Time::max(), ""}),
                                   {filter.until ? *filter.until + std::chrono::microseconds(1) : Time::max(), ""});
  std::string where = "WHERE (time, id) < (?1, ?2) AND time >= ?3 AND (?4 IS NULL OR robot = ?4)";
  if (filter.location)
    where += filter.with_merged ? " AND location IN (SELECT id FROM locations WHERE ?5 IN (id, merged_into))"
                                : " AND location = ?5";
  if (filter.only_clips) where += " AND number IN (SELECT sweep FROM clips)";
  if (filter.state) where += " AND " + condition_for(*filter.state);
  return select_sweeps(database, where + " ORDER BY time DESC, id DESC LIMIT ?6", end.time, end.sweep_id,
                       filter.since.value_or(Time::min()), filter.robot, filter.location, limit);
}

std::vector<SweepRecord> tracked_between(Database& database, LocationId location, Time from, Time to, int limit,
                                         bool first) {
  return select_sweeps(database,
                       fmt::format("INDEXED BY sweeps_by_location WHERE location = ? AND time > ? AND time < ? AND "
                                   "stage = ? AND step IS NOT NULL ORDER BY time {} LIMIT ?",
                                   first ? "ASC" : "DESC"),
                       location, from, to, Stage::kObserved, limit);
}

SweepNumber last_sweep_number(Database& database) {
  return database.one<SweepNumber>("SELECT max(number) FROM sweeps").value_or(0);
}

std::int64_t count_all_sweeps(Database& database) {
  return database
      .one<std::int64_t>("SELECT seq - (SELECT count(*) FROM tombstones) FROM sqlite_sequence WHERE name = 'sweeps'")
      .value_or(0);
}

std::int64_t count_sweeps(Database& database, SweepState state) {
  return database.one<std::int64_t>("SELECT count(*) FROM sweeps WHERE " + condition_for(state)).value_or(0);
}

std::int64_t count_waiting_uploads(Database& database) {
  return database
      .one<std::int64_t>(
          sql("SELECT count(*) FROM sweeps INDEXED BY sweeps_never_tracked WHERE NOT was_tracked AND stage IN ({}, {})",
              Stage::kAwaitsDetection, Stage::kObserved))
      .value_or(0);
}

std::optional<Time> newest_sweep_time(Database& database) {
  return database.one<Time>(sql("SELECT time FROM sweeps WHERE stage < {} ORDER BY time DESC LIMIT 1", Stage::kFailed));
}

std::optional<Time> oldest_sweep_time(Database& database) {
  return database.one<Time>(sql("SELECT time FROM sweeps WHERE stage = {} ORDER BY time LIMIT 1", Stage::kObserved));
}

std::vector<SweepRecord> latest_by_robot(Database& database) {
  std::vector<SweepRecord> sweeps;
  for (auto robot = database.one<std::string>("SELECT min(robot) FROM sweeps"); robot;
       robot = database.one<std::string>("SELECT min(robot) FROM sweeps WHERE robot > ?", *robot))
    sweeps.push_back(select_sweeps(database, "WHERE robot = ? ORDER BY time DESC LIMIT 1", *robot).at(0));
  return sweeps;
}

std::vector<Time> sweep_times_of(Database& database, std::string_view robot, int limit) {
  return database.all<Time>("SELECT time FROM sweeps WHERE robot = ? ORDER BY time DESC LIMIT ?", robot, limit);
}

std::optional<SweepRecord> next_to_detect(Database& database, SweepNumber last, const std::vector<LocationId>& but_in) {
  return first_of(
      select_sweeps(database,
                    "INDEXED BY sweeps_unfinished WHERE " + kUnfinished +
                        sql(" AND stage = {} AND frame_count > 0 AND number <= ?", Stage::kAwaitsDetection) +
                        fmt::format(" AND location NOT IN ({}) ORDER BY time, id LIMIT 1", fmt::join(but_in, ",")),
                    last));
}

std::optional<Time> oldest_waiting_time(Database& database) {
  return database.one<Time>("SELECT time FROM sweeps INDEXED BY sweeps_unfinished WHERE " + kUnfinished +
                            sql(" AND stage = {} ORDER BY time LIMIT 1", Stage::kAwaitsDetection));
}

std::optional<SweepRecord> neighbour_with_images(Database& database, const SweepRecord& sweep, bool after) {
  return first_of(
      select_sweeps(database,
                    fmt::format("INDEXED BY sweeps_by_location WHERE location = ? AND (time, id) {0} (?, ?) AND "
                                "frame_count > 0 AND stage IN (?, ?, ?) ORDER BY time {1}, id {1} LIMIT 1",
                                after ? ">" : "<", after ? "ASC" : "DESC"),
                    sweep.location, sweep.time, sweep.id, Stage::kAwaitsDetection, Stage::kObserved, Stage::kHeld));
}

std::vector<SweepRecord> remembered_from(Database& database, LocationId location, const LogPosition& from) {
  return select_sweeps(
      database,
      sql("INDEXED BY sweeps_by_location WHERE location = ? AND (time, id) >= (?, ?) AND (ordinal IS NOT "
          "NULL OR stage = {}) ORDER BY time, id",
          Stage::kHeld),
      location, from.time, from.sweep_id);
}

std::vector<SweepRecord> last_remembered(Database& database, LocationId location, int limit,
                                         std::optional<int> before) {
  return select_sweeps(database,
                       "INDEXED BY sweeps_by_ordinal WHERE location = ? AND ordinal < ? ORDER BY ordinal DESC LIMIT ?",
                       location, before.value_or(std::numeric_limits<int>::max()), limit);
}

void detect_again_from(Database& database, Time time) {
  database.run(
      sql("UPDATE sweeps SET stage = {} WHERE time >= ? AND (ordinal IS NOT NULL OR stage = {}) AND images != {}",
          Stage::kAwaitsDetection, Stage::kHeld, Images::kPruned),
      time);
}

std::vector<SweepRecord> observed_from(Database& database, const LogPosition& from, SweepNumber last, int limit) {
  return select_sweeps(database,
                       sql("INDEXED BY sweeps_by_time WHERE (time, id) >= (?, ?) AND stage = {} AND number <= ? ORDER "
                           "BY time, id LIMIT ?",
                           Stage::kObserved),
                       from.time, from.sweep_id, last, limit);
}

std::optional<std::int64_t> first_step_from(Database& database, const LogPosition& from) {
  return database.one<std::int64_t>(R"sql(
    SELECT * FROM (SELECT step FROM sweeps WHERE (time, id) >= (?1, ?2) AND step IS NOT NULL ORDER BY time, id LIMIT 1)
    UNION ALL
    SELECT step FROM corrections WHERE time >= ?1 AND (time, '') >= (?1, ?2) AND step IS NOT NULL
    UNION ALL
    SELECT step FROM replays WHERE (time, sweep_id) >= (?1, ?2) AND step IS NOT NULL
    ORDER BY step LIMIT 1)sql",
                                    from.time, from.sweep_id);
}

std::optional<SweepRecord> last_tracked(Database& database) {
  return first_of(select_sweeps(database, "WHERE step IS NOT NULL ORDER BY time DESC, id DESC LIMIT 1"));
}

void set_step(Database& database, SweepNumber number, std::int64_t step) {
  database.run("UPDATE sweeps SET step = ?, was_tracked = true WHERE number = ?", step, number);
}

void clear_steps_from(Database& database, const LogPosition& from) {
  database.run("UPDATE sweeps SET step = NULL WHERE (time, id) >= (?, ?) AND step IS NOT NULL", from.time,
               from.sweep_id);
  database.run("UPDATE corrections SET step = NULL WHERE time >= ?1 AND (time, '') >= (?1, ?2)", from.time,
               from.sweep_id);
}

void request_replay(Database& database, const LogPosition& from) {
  database.run("INSERT INTO replays (time, sweep_id) VALUES (?, ?)", from.time, from.sweep_id);
}

void request_replay_without(Database& database, SweepNumber number) {
  database.run("INSERT INTO replays (time, sweep_id, step) SELECT time, id, step FROM sweeps WHERE number = ?", number);
}

std::int64_t last_replay_id(Database& database) {
  return database.one<std::int64_t>("SELECT max(id) FROM replays").value_or(0);
}

std::optional<LogPosition> earliest_replay(Database& database, std::int64_t last_id) {
  LogPosition from;
  Query query(database, "SELECT time, sweep_id FROM replays WHERE id <= ? ORDER BY time, sweep_id LIMIT 1", last_id);
  return query.next(from.time, from.sweep_id) ? std::optional(from) : std::nullopt;
}

void finish_replays(Database& database, std::int64_t last_id, const std::optional<LogPosition>& rest) {
  database.run("DELETE FROM replays WHERE id <= ?", last_id);
  if (rest) database.run("INSERT INTO replays VALUES (?, ?, ?, NULL)", last_id, rest->time, rest->sweep_id);
}

}  // namespace lastseen
