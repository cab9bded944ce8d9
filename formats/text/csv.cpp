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

void CsvTable::check_width(const CsvRow& row, std::size_t needed, std::string_view name) const {
  const std::size_t width = rows.front().cells.size();
  const std::string counts =
      fmt::format("{}, line {} has {} values, and the heading has {}", name, row.line, row.cells.size(), width);
  if (row.cells.size() > width &&
      !std::all_of(row.cells.begin() + static_cast<int>(width), row.cells.end(), std::mem_fn(&std::string::empty)))
    fail(Fault::kInvalid, "{}; text or a decimal with the delimiter in it needs quotes", counts);
  // Some programs leave out empty cells at the end.
  if (row.cells.size() < width && (row.cells.size() <= needed || (&row == &rows.back() && !ends_in_line)))
    fail(Fault::kInvalid, "{}; it seems to be cut off", counts);
}

CsvTable read_csv_table(const std::string& text, std::string_view name,
                        const std::function<bool(const CsvRow&)>& is_heading) {
  const std::vector<std::string_view> lines = split_lines(text);
  if (const auto bad = std::ranges::find_if_not(lines, is_utf8); bad != lines.end())
    fail(Fault::kMalformed, "{}, line {}: this is not UTF-8; save the file as \"CSV UTF-8\"", name,
         bad - lines.begin() + 1);
  const auto heads_table = [&](std::string_view line, char delimiter) {
    try {
      const std::vector<CsvRow> rows = read_csv(line, delimiter, "");
      return !rows.empty() && is_heading(rows.front());
    } catch (const Error&) {
      return false;
    }
  };
  for (std::size_t line = 0; line < std::min<std::size_t>(lines.size(), 30); ++line) {
    if (std::ranges::count(lines[line], '"') % 2 != 0) continue;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      if (lines[line].find(delimiter) == std::string_view::npos || !heads_table(lines[line], delimiter)) continue;
      return {read_csv(std::string(line, '\n') + text.substr(lines[line].data() - text.data()), delimiter, name),
              delimiter, text.ends_with('\n') || text.ends_with('\r')};
    }
  }
  return {};
}

void check_not_rounded(const std::string& cell, std::string_view where) {
  const std::size_t exponent = lowered(cell).find("e+");
  if (exponent != std::string::npos && cell.find_first_not_of("0123456789.,") == exponent && exponent > 0 &&
      parse_integer(cell.substr(exponent + 2)))
    fail(Fault::kInvalid, "{} is {}, which a spreadsheet has rounded; format that column as text, and enter it again",
         where, quote(cell));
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
