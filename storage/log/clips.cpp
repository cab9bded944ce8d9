#include "storage/log/clips.h"

#include "storage/codec/records.h"
#include "storage/sqlite/sql.h"

namespace lastseen {

void add_clip(Database& database, SweepNumber sweep, const Clip& clip, bool too_late) {
  database.run("INSERT INTO clips (sweep, frame_count, too_late, given) VALUES (?, ?, ?, ?)", sweep, clip.frames.size(),
               too_late, encode(clip));
}

ClipRecord clip_record(Database& database, SweepNumber sweep) {
  ClipRecord record;
  Query(database, "SELECT frame_count, too_late, attempts, track_count FROM clips WHERE sweep = ?", sweep)
      .next(record.frame_count, record.too_late, record.attempts, record.track_count);
  return record;
}

Clip given_clip(Database& database, SweepNumber sweep) {
  Clip clip;
  decode(database.one<Blob>("SELECT given FROM clips WHERE sweep = ?", sweep).value_or(Blob()), clip);
  return clip;
}

ClipOutcome clip_outcome(Database& database, SweepNumber sweep) {
  ClipOutcome outcome;
  decode(database.one<Blob>("SELECT result FROM clips WHERE sweep = ?", sweep).value_or(Blob()), outcome.result,
         outcome.sightings);
  return outcome;
}

void save_clip_outcome(Database& database, SweepNumber sweep, const ClipOutcome& outcome) {
  database.run("UPDATE clips SET result = ?, track_count = ? WHERE sweep = ?",
               encode(outcome.result, outcome.sightings), outcome.result.trajectories.size(), sweep);
}

void add_clip_attempts(Database& database, SweepNumber sweep, int count) {
  database.run("UPDATE clips SET attempts = attempts + ? WHERE sweep = ?", count, sweep);
}

void set_clip_in_time(Database& database, SweepNumber sweep) {
  database.run("UPDATE clips SET too_late = false WHERE sweep = ?", sweep);
}

std::vector<SweepNumber> waiting_clips(Database& database) {
  return database.all<SweepNumber>(
      sql("SELECT number FROM sweeps INDEXED BY sweeps_unfinished "
          "WHERE (stage = {} OR step IS NULL) AND stage = {} AND frame_count = 0",
          Stage::kAwaitsDetection, Stage::kAwaitsDetection));
}

}  // namespace lastseen
