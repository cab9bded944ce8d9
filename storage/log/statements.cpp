#include "storage/log/statements.h"

#include "storage/codec/records.h"
#include "storage/sqlite/sql.h"

namespace lastseen {
namespace {

template <class... Values>
std::vector<Statement> select_statements(Database& database, const std::string& where, const Values&... values) {
  Query query(database,
              "SELECT id, kind, tag, sweep, box, stay, acts_at FROM statements AS s WHERE " + where + " ORDER BY id",
              values...);
  std::vector<Statement> statements;
  Blob box;
  for (Statement s; query.next(s.id, s.kind, s.tag, s.sweep, box, s.stay, s.acts_at);) {
    decode(box, s.position, s.size, s.part);
    statements.push_back(s);
  }
  return statements;
}

}  // namespace

void add_statement(Database& database, const Statement& s) {
  database.run("INSERT INTO statements VALUES (?, ?, ?, ?, ?, ?, ?)", s.id, s.kind, s.tag, s.sweep,
               encode(s.position, s.size, s.part), s.stay, s.acts_at);
}

void update_statement(Database& database, const Statement& s) {
  database.run("UPDATE statements SET box = ?, stay = ?, acts_at = ? WHERE id = ?", encode(s.position, s.size, s.part),
               s.stay, s.acts_at, s.id);
}

void remove_statement(Database& database, std::int64_t id) { database.run("DELETE FROM statements WHERE id = ?", id); }

std::vector<Statement> statements_about(Database& database, StayId stay) {
  return select_statements(database, "stay = ?", stay);
}

std::vector<Statement> statements_tagged(Database& database, std::string_view tag) {
  return select_statements(database, "tag = ?", tag);
}

std::optional<Statement> find_statement(Database& database, std::int64_t id) {
  const std::vector<Statement> found = select_statements(database, "id = ?", id);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::vector<Statement> statements_in(Database& database, SweepNumber sweep) {
  return select_statements(database, "sweep = ?", sweep);
}

std::vector<Statement> statements_acting_at(Database& database, SweepNumber sweep) {
  return select_statements(database, "acts_at = ?", sweep);
}

std::vector<Statement> unbound_statements(Database& database, LocationId location) {
  return select_statements(database,
                           sql(R"sql(
    kind != {} AND NOT EXISTS (SELECT 1 FROM detections WHERE sweep = s.sweep AND stay = s.stay)
    AND (SELECT location FROM sweeps WHERE number = s.sweep) = ?)sql",
                               Statement::kPoint),
                           location);
}

}  // namespace lastseen
