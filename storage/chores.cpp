#include "storage/chores.h"

namespace lastseen {

void add_chore(Database& database, Chore::Kind kind, std::int64_t subject) {
  database.run("INSERT INTO chores VALUES (NULL, ?, ?, ?, 0)", kind, subject, last_sweep_number(database));
}

std::optional<Chore> next_chore(Database& database) {
  Query query(database, "SELECT kind, subject, last_sweep, id, begun FROM chores ORDER BY id LIMIT 1");
  Chore c;
  return query.next(c.kind, c.subject, c.last_sweep, c.id, c.begun) ? std::optional(c) : std::nullopt;
}

void mark_begun(Database& database, const Chore& chore) {
  database.run("UPDATE chores SET begun = 1 WHERE id = ?", chore.id);
}

void remove_chore(Database& database, const Chore& chore) { database.run("DELETE FROM chores WHERE id = ?", chore.id); }

}  // namespace lastseen
