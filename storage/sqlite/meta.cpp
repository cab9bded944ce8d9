#include "storage/sqlite/meta.h"

namespace lastseen {

std::optional<std::int64_t> meta_number(Database& database, std::string_view key) {
  return database.one<std::int64_t>("SELECT value FROM meta WHERE key = ?", key);
}

void set_meta_number(Database& database, std::string_view key, std::int64_t value) {
  database.run("REPLACE INTO meta VALUES (?, ?)", key, value);
}

std::string meta_text(Database& database, std::string_view key) {
  return database.one<std::string>("SELECT value FROM meta WHERE key = ?", key).value_or("");
}

bool replace_meta_text(Database& database, std::string_view key, std::string_view value) {
  const auto before = database.one<std::string>("SELECT value FROM meta WHERE key = ?", key);
  if (before != value) database.run("REPLACE INTO meta VALUES (?, ?)", key, value);
  return before && before != value;
}

}  // namespace lastseen
