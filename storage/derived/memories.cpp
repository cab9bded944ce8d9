#include "storage/derived/memories.h"

#include "storage/codec/blob.h"
#include "storage/codec/memory_record.h"

namespace lastseen {

LocationMemory latest_memory(Database& database, LocationId location) {
  const auto blob = database.one<Blob>(R"sql(
    SELECT memory FROM memories
    WHERE sweep = (SELECT number FROM sweeps WHERE location = ? AND ordinal IS NOT NULL ORDER BY ordinal DESC LIMIT 1))sql",
                                       location);
  return decode_memory(blob.value_or(Blob()));
}

void save_memory(Database& database, SweepNumber sweep, const LocationMemory& memory,
                 const std::vector<KeyFrame>& aligned) {
  database.run("INSERT INTO memories VALUES (?, ?)", sweep, encode_memory(memory));
  for (const KeyFrame& key : memory.frames)
    database.run("INSERT OR IGNORE INTO memory_sources VALUES (?, ?)", sweep, key.sweep);
  database.run("UPDATE frames SET aligned = ? WHERE sweep = ?", encode_key_frames(aligned), sweep);
}

std::optional<SweepNumber> damaged_memory(Database& database, LocationId location) {
  Query query(database, R"sql(
    SELECT sweep, memory FROM memories
    WHERE sweep = (SELECT number FROM sweeps WHERE location = ? AND ordinal IS NOT NULL ORDER BY ordinal DESC LIMIT 1))sql",
              location);
  SweepNumber sweep = 0;
  Blob memory;
  return query.next(sweep, memory) && !is_intact(memory) ? std::optional(sweep) : std::nullopt;
}

void start_memory_anew(Database& database, LocationId location) {
  database.run("DELETE FROM memories WHERE sweep IN (SELECT number FROM sweeps WHERE location = ?)", location);
  database.run("UPDATE sweeps SET ordinal = NULL WHERE location = ?", location);
}

void edit_memories(Database& database, LocationId location, const std::function<void(LocationMemory&)>& edit) {
  for (const SweepNumber sweep : database.all<SweepNumber>(
           "SELECT sweep FROM memories CROSS JOIN sweeps ON number = sweep WHERE location = ?", location)) {
    const Blob blob = database.one<Blob>("SELECT memory FROM memories WHERE sweep = ?", sweep).value_or(Blob());
    if (!is_intact(blob)) continue;
    LocationMemory memory = decode_memory(blob);
    edit(memory);
    database.run("UPDATE memories SET memory = ? WHERE sweep = ?", encode_memory(memory), sweep);
  }
}

void drop_memory(Database& database, SweepNumber sweep) { database.run("DELETE FROM memories WHERE sweep = ?", sweep); }

void prune_memories(Database& database, LocationId location, Time sealed) {
  database.run(R"sql(
    DELETE FROM memories WHERE sweep IN (
      SELECT sweep FROM memories CROSS JOIN sweeps ON number = sweep WHERE location = ? AND time < ?
      ORDER BY ordinal DESC LIMIT -1 OFFSET 1))sql",
               location, sealed);
}

std::vector<KeyFrame> aligned_frames(Database& database, LocationId location, int ordinal) {
  const auto blob = database.one<Blob>(
      "SELECT aligned FROM sweeps JOIN frames ON sweep = number WHERE location = ? AND ordinal = ?", location, ordinal);
  return decode_key_frames(blob.value_or(Blob()));
}

}  // namespace lastseen
