#include "formats/text/csv.h"

#include "tests/support/checks.h"

namespace lastseen::test {

TEST(Csv, TextSurvivesAndNoCellCanStartAFormula) {
  for_all(300, [] {
    const auto text = *rc::gen::container<std::string>(rc::gen::elementOf(std::string("a=+-@,;\"\t\n 1")));
    const std::string line = csv_line({1, "x" + text + "x", text, -2.5});
    const std::vector<CsvRow> rows = read_csv(line, ',', "");
    RC_ASSERT(rows.size() == 1U);
    RC_ASSERT(rows[0].cells.size() == 4U);
    RC_ASSERT(rows[0].cells[3] == "-2.5");
    RC_ASSERT(rows[0].cells[2].find_first_of("=+-@") != 0U);
    for (const char* start : {";=", "\t=", "\n=", ";@", ";+", ";-"}) RC_ASSERT(line.find(start) == std::string::npos);
    std::string kept = rows[0].cells[1];
    std::erase(kept, '\'');
    RC_ASSERT(kept == "x" + text + "x");
  });
}

TEST(Csv, UnclosedQuoteNamesItsLine) {
  EXPECT_THAT(error_of([] { read_csv("a,b\r\n\r\n1,\"2\r\n3,4", ',', "f.csv"); }), HasSubstr("f.csv, line 3"));
}

}  // namespace lastseen::test
