#include "formats/text/csv.h"

#include <algorithm>

#include "core/error.h"
#include "core/text.h"

namespace lastseen {
namespace {

std::string csv_text(std::string_view text) {
  std::string cell = "\"";
  bool at_start = true;
  for (const char c : text) {
    if (at_start && std::string_view("=+-@").find(c) != std::string_view::npos) cell += '\'';
    // A spreadsheet that expects another delimiter starts a cell after that one too, whatever the quotes say.
    at_start = c == ';' || c == '\t' || c == '\r' || c == '\n' || (at_start && (c == ' ' || c == '"'));
    cell.append(c == '"' ? 2 : 1, c);
  }
  return cell + '"';
}

}  // namespace

std::vector<CsvRow> read_csv(std::string_view text, char delimiter, std::string_view name) {
  std::vector<CsvRow> rows;
  CsvRow row{1, {""}};
  int line = 1;
  bool quoted = false;
  const auto end_row = [&] {
    for (std::string& cell : row.cells) cell = std::string(trimmed(cell));
    if (!std::ranges::all_of(row.cells, &std::string::empty)) rows.push_back(std::move(row));
    row = {line, {""}};
  };
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const char next = i + 1 < text.size() ? text[i + 1] : '\0';
    std::string& cell = row.cells.back();
    if (c == '\r' && next == '\n') continue;
    const bool line_end = c == '\r' || c == '\n';
    line += line_end ? 1 : 0;
    if (c == '"' && (quoted || trimmed(cell).empty())) {
      if (quoted && next == '"') {
        cell += text[++i];
      } else {
        quoted = !quoted;
      }
    } else if (!quoted && line_end) {
      end_row();
    } else if (!quoted && c == delimiter) {
      row.cells.emplace_back();
    } else if (!quoted && c == '#' && cell.empty() && row.cells.size() == 1 && (next == ' ' || next == '#')) {
      i = std::min(text.find_first_of("\r\n", i), text.size()) - 1;
    } else {
      cell += c;
    }
  }
  if (quoted) fail(Fault::kMalformed, "{}, line {}: a quote is opened and never closed", name, row.line);
  end_row();
  return rows;
}

std::string csv_line(const std::vector<Json>& cells) {
  std::string line;
  for (const Json& cell : cells) {
    if (&cell != &cells.front()) line += ',';
    if (!cell.is_null())
      line += cell.is_string()      ? csv_text(cell.get<std::string>())
              : cell.is_primitive() ? cell.dump()
                                    : csv_text(dump_json(cell));
  }
  return line + "\r\n";
}

}  // namespace lastseen
