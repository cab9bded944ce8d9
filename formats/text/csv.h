#pragma once

#include <functional>
#include <string>
#include <vector>

#include "formats/text/json.h"

namespace lastseen {

struct CsvRow {
  int line = 0;
  std::vector<std::string> cells;  ///< Without the blanks around them.
};

/// RFC 4180 with any delimiter and any line ends. Rows that are empty or begin with "# " are left out. libcsv is not
/// used because it does not say which line it is on. `name` is for errors.
std::vector<CsvRow> read_csv(std::string_view text, char delimiter, std::string_view name);

/// A file as a spreadsheet saves it.
struct CsvTable {
  std::vector<CsvRow> rows;  ///< The heading comes first. Empty if there is none.
  char delimiter = ',';
  bool ends_in_line = true;

  /// Throws if a row has more cells than the heading, or was cut off before the cell with the index `needed`.
  void check_width(const CsvRow& row, std::size_t needed, std::string_view name) const;
};

/// Titles may stand above the heading, which tells the delimiter.
CsvTable read_csv_table(const std::string& text, std::string_view name,
                        const std::function<bool(const CsvRow&)>& is_heading);

/// Throws for a code that a spreadsheet has rounded, such as 4.00638E+12. `where` is for that error.
void check_not_rounded(const std::string& cell, std::string_view where);

/// One line, from numbers, text, booleans and nulls. Text that a spreadsheet would run as a formula gets an apostrophe.
std::string csv_line(const std::vector<Json>& cells);

}  // namespace lastseen
