#pragma once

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

/// One line, from numbers, text, booleans and nulls. Text that a spreadsheet would run as a formula gets an apostrophe.
std::string csv_line(const std::vector<Json>& cells);

}  // namespace lastseen
