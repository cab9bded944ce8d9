#pragma once

#include "core/observation.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// A condition that raises an alert: that an object is not in a location, or without one, that the location is not
/// swept.
struct Rule {
  std::string name;
  LocationId location = 0;
  std::optional<ObjectId> object;  ///< Without one, the rule is that the location be swept.
  std::string tag;                 ///< Of the object's name, if it has one.
  double threshold = 0;            ///< A probability, or hours.
  Time made;
  std::optional<Time> firing_since;
};

/// In place of any of that name.
void save_rule(Database& database, const Rule& rule);
void remove_rule(Database& database, std::string_view name);
/// By name.
std::vector<Rule> all_rules(Database& database);

}  // namespace lastseen
