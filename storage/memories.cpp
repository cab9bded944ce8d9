#include "storage/memories.h"

#include "storage/codec.h"

namespace lastseen {

LocationMemory latest_memory(Database& database, LocationId location) {
  LocationMemory memory;
  const auto blob = database.one<Blob>(R"sql(
    SELECT memory FROM memories
    WHERE sweep = (SELECT number FROM sweeps WHERE location = ? AND ordinal IS NOT NULL ORDER BY ordinal DESC LIMIT 1))sql",
                                       location);
  decode(blob.value_or(Blob()), memory);
  return memory;
}

void save_memory(Database& database, SweepNumber sweep, const LocationMemory& memory,
                 const std::vector<KeyFrame>& aligned) {
  database.run("INSERT INTO memories VALUES (?, ?)", sweep, encode(memory));
  database.run("UPDATE frames SET aligned = ? WHERE sweep = ?", encode(aligned), sweep);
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
  std::vector<KeyFrame> frames;
  const auto blob = database.one<Blob>(
      "SELECT aligned FROM sweeps JOIN frames ON sweep = number WHERE location = ? AND ordinal = ?", location, ordinal);
  decode(blob.value_or(Blob()), frames);
  return frames;
}

}  // namespace lastseen
