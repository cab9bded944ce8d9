#include "storage/log/names.h"

#include "core/text.h"

namespace lastseen {

void set_name(Database& database, std::string_view tag, std::string_view name) {
  database.run(
      "INSERT INTO names VALUES (?1, ?2, NULL, ?3) ON CONFLICT (tag) DO UPDATE SET name = ?2, yielded = NULL, look = "
      "?3",
      tag, name, as_it_looks(name));
}

void yield_name(Database& database, const std::string& name) {
  std::string other = name + " (old)";
  for (int count = 2; tag_of(database, other); ++count) other = name + " (old " + std::to_string(count) + ")";
  database.run("UPDATE names SET yielded = name, name = ?, look = ? WHERE tag = ?", other, as_it_looks(other),
               tag_of(database, name));
}

void reclaim_name(Database& database, std::string_view name) {
  const std::string look = as_it_looks(name);
  for (const std::string& former : database.all<std::string>("SELECT yielded FROM names WHERE yielded IS NOT NULL")) {
    if (as_it_looks(former) == look && !tag_of(database, former))
      database.run("UPDATE OR IGNORE names SET name = ?1, yielded = NULL, look = ?2 WHERE yielded = ?1", former, look);
  }
}

void remove_name(Database& database, std::string_view tag) { database.run("DELETE FROM names WHERE tag = ?", tag); }

std::string name_of(Database& database, std::string_view tag) {
  return tag.empty() ? "" : database.one<std::string>("SELECT name FROM names WHERE tag = ?", tag).value_or("");
}

std::optional<std::string> tag_of(Database& database, std::string_view name) {
  return database.one<std::string>("SELECT tag FROM names WHERE look = ? ORDER BY name = ? DESC, name LIMIT 1",
                                   as_it_looks(name), name);
}

std::unordered_map<std::string, std::string> names_by_tag(Database& database) {
  Query query(database, "SELECT tag, name FROM names");
  std::unordered_map<std::string, std::string> names;
  for (std::string tag, name; query.next(tag, name);) names.emplace(tag, name);
  return names;
}

std::vector<std::string> all_names(Database& database) {
  Query query(database, "SELECT name FROM names ORDER BY name");
  std::vector<std::string> names;
  for (std::string name; query.next(name);) names.push_back(name);
  return names;
}

}  // namespace lastseen
