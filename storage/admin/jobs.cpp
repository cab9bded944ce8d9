#include "storage/admin/jobs.h"

#include <cereal/types/utility.hpp>

#include "storage/codec/blob.h"

namespace lastseen {

void add_chore(Database& database, Chore::Kind kind, std::int64_t subject) {
  database.run("INSERT INTO chores VALUES (NULL, ?, ?, ?, NULL)", kind, subject, last_sweep_number(database));
}

std::optional<Chore> next_chore(Database& database) {
  Query query(database, "SELECT kind, subject, last_sweep, id, census FROM chores ORDER BY id LIMIT 1");
  Chore c;
  Blob census;
  if (!query.next(c.kind, c.subject, c.last_sweep, c.id, census)) return std::nullopt;
  if (census.bytes.empty()) return c;
  Census& noted = c.census.emplace();
  decode(census, noted.tags, noted.objects);
  return c;
}

void mark_begun(Database& database, const Chore& chore, const Census& census) {
  database.run("UPDATE chores SET census = ? WHERE id = ?", encode(census.tags, census.objects), chore.id);
}

void remove_chore(Database& database, const Chore& chore) { database.run("DELETE FROM chores WHERE id = ?", chore.id); }

}  // namespace lastseen
