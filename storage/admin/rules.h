#pragma once

#include "core/observation.h"
#include "storage/sqlite/database.h"

namespace lastseen {

/// How many things of a kind a location should hold.
struct Stock {
  std::string kind;
  std::vector<std::string> with;  ///< Conditions on their attributes.
  std::vector<std::string> without;
  std::optional<int> at_least;
  std::optional<int> at_most;
};

/// A condition that raises an alert: that an object is not in a location, that its stock is wrong, or without either,
/// that the location is not swept.
struct Rule {
  std::string name;
  LocationId location = 0;
  std::optional<ObjectId> object;
  std::string tag;       ///< Of the object's name, if it has one.
  double threshold = 0;  ///< A probability, or hours.
  Time made;
  std::optional<Time> firing_since;
  std::optional<Stock> stock;

  bool is_about_sweeps() const { return !object && !stock; }
};

/// In place of any of that name.
void save_rule(Database& database, const Rule& rule);
void remove_rule(Database& database, std::string_view name);
/// By name.
std::vector<Rule> all_rules(Database& database);

}  // namespace lastseen
