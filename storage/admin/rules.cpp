#include "storage/admin/rules.h"

namespace lastseen {

void save_rule(Database& database, const Rule& r) {
  database.run("REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?, ?)", r.name, r.location, r.object.value_or(0), r.tag,
               r.threshold, r.made, r.firing_since);
}

void remove_rule(Database& database, std::string_view name) { database.run("DELETE FROM rules WHERE name = ?", name); }

std::vector<Rule> all_rules(Database& database) {
  Query query(database,
              "SELECT name, location, nullif(object, 0), tag, threshold, made, firing_since FROM rules ORDER BY name");
  std::vector<Rule> rules;
  for (Rule r; query.next(r.name, r.location, r.object, r.tag, r.threshold, r.made, r.firing_since);)
    rules.push_back(r);
  return rules;
}

}  // namespace lastseen
