#include "storage/derived/events.h"

namespace lastseen {
namespace {

template <class... Values>
std::vector<Event> select_events(Database& database, const std::string& rest, const Values&... values) {
  Query query(
      database,
      "SELECT id, kind, time, nullif(object, 0), location, origin, stay, x, y, z, probability, nullif(sweep, 0), rule "
      "FROM events " +
          rest,
      values...);
  std::vector<Event> events;
  for (Event e; query.next(e.id, e.kind, e.time, e.object, e.location, e.origin, e.stay, e.position.x(), e.position.y(),
                           e.position.z(), e.probability, e.sweep, e.rule);) {
    events.push_back(e);
  }
  return events;
}

}  // namespace

void add_event(Database& database, const Event& e) {
  database.run("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", e.kind, e.time,
               e.object.value_or(0), e.location, e.origin, e.stay, e.position.x(), e.position.y(), e.position.z(),
               e.probability, e.sweep.value_or(0), e.rule);
}

bool has_event(Database& database, EventKind kind, SweepNumber sweep) {
  return database.one<int>("SELECT 1 FROM events WHERE object = 0 AND kind = ? AND sweep = ?", kind, sweep).has_value();
}

bool has_event_since(Database& database, EventKind kind, LocationId location, Time since) {
  return database
      .one<int>("SELECT 1 FROM events WHERE object = 0 AND kind = ? AND location = ? AND time >= ?", kind, location,
                since)
      .has_value();
}

std::int64_t last_event_id(Database& database) {
  return database.one<std::int64_t>("SELECT seq FROM sqlite_sequence WHERE name = 'events'").value_or(0);
}

std::optional<Event> last_event_of(Database& database, ObjectId object) {
  const std::vector<Event> events =
      select_events(database, "WHERE object = ? AND rule = '' ORDER BY id DESC LIMIT 1", object);
  return events.empty() ? std::nullopt : std::optional(events.front());
}

std::vector<Event> list_events(Database& database, const EventFilter& filter, std::int64_t after, int limit) {
  std::string where =
      "WHERE id > ?1 AND time >= ?2 AND (?3 IS NULL OR kind = ?3) AND (?4 IS NULL OR EXISTS (SELECT 1 FROM locations "
      "WHERE ?4 IN (id, merged_into) AND id IN (location, origin)))";
  if (filter.object) where += " AND object = ?5";
  return select_events(database, where + " ORDER BY id LIMIT ?6", after, filter.since.value_or(Time::min()),
                       filter.kind, filter.location, filter.object, limit);
}

void number_events_after(Database& database, std::int64_t id) {
  database.run(
      "INSERT INTO sqlite_sequence SELECT 'events', 0 WHERE 'events' NOT IN (SELECT name FROM sqlite_sequence)");
  database.run("UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = 'events'", id);
}

}  // namespace lastseen
