#include "storage/maintenance/inspection.h"

#include "storage/codec/blob.h"

namespace lastseen {

std::vector<std::string> inspect_database(Database& database) {
  std::vector<std::string> problems;
  for (const std::string& line : database.all<std::string>("PRAGMA integrity_check(10)")) {
    if (line != "ok") problems.push_back("the database is damaged: " + line);
  }
  if (!problems.empty()) return problems;
  for (const std::string& table : database.all<std::string>(R"(SELECT DISTINCT "table" FROM pragma_foreign_key_check)"))
    problems.push_back(fmt::format("the table {} refers to rows that are missing", table));

  // Pictures and keys are stored as they are.
  Query columns(database, R"sql(
    SELECT tables.name, columns.name FROM sqlite_schema AS tables, pragma_table_info(tables.name) AS columns
    WHERE tables.type = 'table' AND columns.type = 'BLOB' AND columns.name NOT IN ('picture', 'key'))sql");
  for (std::string table, column; columns.next(table, column);) {
    Query values(database, fmt::format(R"(SELECT "{}" FROM "{}")", column, table));
    int damaged = 0;
    for (Blob value; values.next(value);) damaged += is_intact(value) ? 0 : 1;
    if (damaged == 0) continue;
    const bool derived =
        table == "belief_versions" || table == "milestones" || table == "memories" || table == "shapes";
    problems.push_back(fmt::format("{} of the values in {}.{} {} damaged; {}", damaged, table, column,
                                   damaged == 1 ? "is" : "are",
                                   derived ? "`lastseen rebuild` derives them again" : "restore a backup"));
  }
  return problems;
}

}  // namespace lastseen
