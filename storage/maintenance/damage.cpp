#include "storage/maintenance/damage.h"

namespace lastseen {

void save_unread_images(Database& database, SweepNumber sweep, const UnreadImages& unread) {
  database.run("DELETE FROM unread_images WHERE sweep = ?", sweep);
  for (const auto& [source, missing] : unread)
    database.run("INSERT INTO unread_images VALUES (?, ?, ?)", sweep, source, missing);
}

std::vector<SweepNumber> sweeps_with_unread_images(Database& database) {
  return database.all<SweepNumber>("SELECT DISTINCT sweep FROM unread_images ORDER BY sweep");
}

std::vector<std::pair<SweepNumber, SweepNumber>> missed_files(Database& database) {
  std::vector<std::pair<SweepNumber, SweepNumber>> rows;
  Query query(database, "SELECT sweep, source FROM unread_images WHERE missing");
  for (std::pair<SweepNumber, SweepNumber> row; query.next(row.first, row.second);) rows.push_back(row);
  return rows;
}

bool note_file_renewed(Database& database, SweepNumber source) {
  return !database.all<SweepNumber>("UPDATE unread_images SET missing = true WHERE source = ? RETURNING sweep", source)
              .empty();
}

void forget_unread_images_before(Database& database, Time sealed) {
  database.run("DELETE FROM unread_images WHERE (SELECT time FROM sweeps WHERE number = sweep) < ?", sealed);
}

void add_damage(Database& database, const std::string& what) {
  database.run("INSERT OR IGNORE INTO damage VALUES (?)", what);
}

std::vector<std::string> known_damage(Database& database) {
  return database.all<std::string>("SELECT what FROM damage ORDER BY what");
}

void forget_damage(Database& database) { database.run("DELETE FROM damage"); }

}  // namespace lastseen
