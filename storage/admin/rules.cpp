#include "storage/admin/rules.h"

#include "storage/codec/blob.h"

namespace lastseen {

void serialize(auto& archive, Stock& stock) {
  archive(stock.kind, stock.with, stock.without, stock.at_least, stock.at_most);
}

void save_rule(Database& database, const Rule& r) {
  database.run("REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?, ?, ?)", r.name, r.location, r.object.value_or(0), r.tag,
               r.threshold, r.made, r.firing_since, encode(r.stock));
}

void remove_rule(Database& database, std::string_view name) { database.run("DELETE FROM rules WHERE name = ?", name); }

std::vector<Rule> all_rules(Database& database) {
  Query query(
      database,
      "SELECT name, location, nullif(object, 0), tag, threshold, made, firing_since, stock FROM rules ORDER BY name");
  std::vector<Rule> rules;
  Blob stock;
  for (Rule r; query.next(r.name, r.location, r.object, r.tag, r.threshold, r.made, r.firing_since, stock); r = {}) {
    if (decode_if_intact(database, "a rule about location", r.location, stock, r.stock)) rules.push_back(r);
  }
  return rules;
}

}  // namespace lastseen
