#include "storage/log/attributes.h"

namespace lastseen {

void add_attribute(Database& database, const AttributeSubject& subject, std::optional<ObjectId> bearer,
                   const std::string& key, const std::string& value) {
  database.run("INSERT INTO attributes VALUES (NULL, ?, ?, ?, ?, ?, (SELECT object FROM posteriors WHERE object = ?))",
               subject.object, subject.tag, subject.marker, key, value, bearer);
}

void remove_attribute(Database& database, ObjectId bearer, const std::string& key) {
  database.run("DELETE FROM attributes WHERE bearer = ? AND key = ?", bearer, key);
}

void remove_waiting_attribute(Database& database, const std::string& marker, const std::string& key) {
  database.run("DELETE FROM attributes WHERE bearer IS NULL AND marker = ? AND key = ?", marker, key);
}

Attributes attributes_of(Database& database, const std::vector<ObjectId>& bearers) {
  std::map<std::int64_t, std::pair<std::string, std::string>> rows;
  for (const ObjectId bearer : bearers) {
    Query query(database, "SELECT id, key, value FROM attributes WHERE bearer = ?", bearer);
    std::pair<std::string, std::string> row;
    for (std::int64_t id = 0; query.next(id, row.first, row.second);) rows[id] = row;
  }
  Attributes attributes;
  for (const auto& [id, row] : rows) attributes[row.first] = row.second;
  return attributes;
}

std::map<ObjectId, Attributes> all_attributes(Database& database) {
  Query query(database, "SELECT bearer, key, value FROM attributes WHERE bearer IS NOT NULL ORDER BY id");
  std::map<ObjectId, Attributes> all;
  ObjectId bearer = 0;
  for (std::string key, value; query.next(bearer, key, value);) all[bearer][key] = value;
  return all;
}

std::vector<std::pair<std::int64_t, AttributeSubject>> unbound_attributes(Database& database) {
  Query query(database, "SELECT id, object, tag, marker FROM attributes WHERE bearer IS NULL");
  std::vector<std::pair<std::int64_t, AttributeSubject>> rows;
  AttributeSubject subject;
  for (std::int64_t id = 0; query.next(id, subject.object, subject.tag, subject.marker);)
    rows.emplace_back(id, subject);
  return rows;
}

void bind_attribute(Database& database, std::int64_t row, ObjectId bearer) {
  database.run("UPDATE attributes SET bearer = (SELECT object FROM posteriors WHERE object = ?) WHERE id = ?", bearer,
               row);
}

}  // namespace lastseen
