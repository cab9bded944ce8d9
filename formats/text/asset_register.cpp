#include "formats/text/asset_register.h"

#include <algorithm>
#include <map>

#include "core/error.h"
#include "core/text.h"
#include "formats/text/csv.h"

namespace lastseen {
namespace {

/// How `lastseen export objects` heads an attribute. Its other columns are the daemon's own findings.
constexpr std::string_view kExported = "attribute:";

/// "tag", "name", or else the key of an attribute.
std::string column_of(const std::string& heading) {
  const std::string key = folded(as_it_looks(heading));
  return key == "barcode" || key == "rfid" || key == "asset tag" ? "tag" : key == "object" ? "name" : key;
}

bool says_which(const std::string& column) { return column == "tag" || column == "name"; }

/// Of a row that was exported, and so has apostrophes before what looks like a formula.
Json exported_item(const Json& cells) {
  Json attributes = Json::object();
  for (const auto& [column, cell] : cells.items()) {
    if (!column.starts_with(kExported)) continue;
    const std::string text = cell.is_null() ? "" : cell.get<std::string>();
    const bool guarded = text.starts_with('\'') && text.find_first_of("=+-@") == 1;
    attributes[column.substr(kExported.size())] = guarded ? Json(text.substr(1)) : cell;
  }
  return {{"object", cells.at("id")}, {"attributes", attributes}};
}

Json register_item(const std::vector<std::string>& columns, const CsvRow& row, const std::string& where) {
  Json attributes = Json::object();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string cell = i < row.cells.size() ? row.cells[i] : "";
    if (cell.find('\n') != std::string::npos)
      fail(Fault::kInvalid, "{}: {} runs over several lines; join them, or see whether a quote is missing", where,
           quote(columns[i]));
    if (columns[i].empty() && !cell.empty())
      fail(Fault::kInvalid, "{}: {} is in a column without a heading", where, quote(cell));
    check_not_rounded(cell, where + ": " + printable(columns[i]));
    if (!cell.empty()) check_name(cell, where + ": " + printable(columns[i]));
    if (!columns[i].empty()) attributes[columns[i]] = cell.empty() ? Json() : Json(cell);
  }
  if (attributes.value("id", Json()).is_string() && attributes.contains("last_seen_location"))
    return exported_item(attributes);
  const bool tagged = attributes.value("tag", Json()).is_string();
  const Json which = attributes.value(tagged ? "tag" : "name", Json());
  if (which.is_null()) fail(Fault::kInvalid, "{} has neither a tag nor a name", where);
  attributes.erase("tag");
  if (!tagged) attributes.erase("name");
  return {{tagged ? "tag" : "object", which}, {"attributes", attributes}};
}

}  // namespace

Json read_asset_register(const std::string& text, std::string_view name) {
  const CsvTable table = read_csv_table(text, name, [](const CsvRow& row) {
    return row.cells.size() > 1 && std::ranges::any_of(row.cells, says_which, column_of);
  });
  if (table.rows.empty())
    fail(Fault::kInvalid, "{} needs a line that names its columns, with tag or name among them, such as tag,owner",
         name);
  std::vector<std::string> columns;
  for (const std::string& heading : table.rows.front().cells) {
    if (!heading.empty() && std::ranges::count(columns, column_of(heading)) > 0)
      fail(Fault::kInvalid, "{}: there are two columns for {}", name, quote(column_of(heading)));
    columns.push_back(column_of(heading));
  }
  Json items = Json::array();
  std::map<Json, std::pair<int, Json>> earlier;  // By which thing it is: its line, and all that it says.
  for (const CsvRow& row : table.rows) {
    if (row.cells == table.rows.front().cells) continue;
    table.check_width(row, 1, name);
    const std::string where = fmt::format("{}, line {}", name, row.line);
    Json item = register_item(columns, row, where);
    const Json which = item.value("tag", item.value("object", Json()));
    if (folded(which.get<std::string>()) == "total") continue;  // A spreadsheet's sums.
    const auto [first, added] = earlier.try_emplace(which, row.line, item);
    if (first->second.second != item)
      fail(Fault::kInvalid, "{} is about {}, as line {} is, but differs from it", where,
           quote(which.get<std::string>()), first->second.first);
    if (added) items.push_back(std::move(item));
  }
  if (items.empty()) fail(Fault::kInvalid, "{} has a heading, but no rows", name);
  return items;
}

}  // namespace lastseen
