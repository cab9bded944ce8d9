#include "storage/derived/posteriors.h"

#include "storage/sqlite/meta.h"

namespace lastseen {

void save_posterior(Database& database, const PosteriorRecord& r) {
  const std::optional<LastSeen> seen = r.answer ? r.answer->last_seen : std::nullopt;
  database.run("DELETE FROM posteriors WHERE object = ?", r.object);
  database.run(
      "INSERT INTO posteriors VALUES (?, ?, ?, ?, ?, ?, nullif(?, ''), nullif(?, ''), ?, ?, ?, ?, ?, nullif(?, ''))",
      r.object, r.group, r.survivor, r.listed, r.tag, r.title, r.label, r.color, r.existence, r.as_of,
      r.answer ? std::optional(r.answer->gone) : std::nullopt, seen ? std::optional(seen->time) : std::nullopt,
      seen ? std::optional(seen->location) : std::nullopt, r.marker);
  if (!r.answer) return;
  for (const auto& [location, probability] : r.answer->locations)
    database.run("INSERT INTO posterior_locations VALUES (?, ?, ?)", r.object, location, probability);
  int rank = 0;
  for (const Hypothesis& h : r.answer->hypotheses) {
    database.run("INSERT INTO posterior_hypotheses VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", r.object, ++rank, h.location,
                 h.probability, h.position.x(), h.position.y(), h.position.z(), std::sqrt(h.variance.x()),
                 to_string(h.basis));
  }
}

void remove_posteriors_of_group(Database& database, std::int64_t group) {
  database.run("DELETE FROM posteriors WHERE group_key = ?", group);
}

std::vector<ObjectId> objects_that_may_be_in(Database& database, LocationId location) {
  return database.all<ObjectId>(
      "SELECT object FROM posterior_locations INDEXED BY likely_locations WHERE location = ? AND probability >= 0.02",
      location);
}

void mark_posteriors_stale(Database& database) { set_meta_number(database, "posteriors_stale", 1); }

bool are_posteriors_stale(Database& database) { return meta_number(database, "posteriors_stale") != 0; }

void clear_posteriors(Database& database) {
  database.run("DELETE FROM posteriors");
  set_meta_number(database, "posteriors_stale", 0);
}

std::int64_t belief_version(Database& database) { return meta_number(database, "belief_version").value_or(0); }

void set_belief_version(Database& database, std::int64_t version) {
  set_meta_number(database, "belief_version", version);
}

void save_placement(Database& database, LocationId location, const std::string& map, const Pose& map_from_local) {
  const Pose& m = map_from_local;
  database.run("REPLACE INTO placements VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", location, map, m(0, 0),
               m(0, 1), m(0, 2), m(0, 3), m(1, 0), m(1, 1), m(1, 2), m(1, 3), m(2, 0), m(2, 1), m(2, 2), m(2, 3));
}

}  // namespace lastseen
