#include "core/file.h"
#include "core/options.h"
#include "core/polygon.h"
#include "core/text.h"
#include "tests/support/checks.h"

namespace lastseen::test {

TEST(Text, FoldingIgnoresCaseAndHowAccentsAreEncoded) {
  EXPECT_EQ(folded("CAFE\u0301"), "caf\u00e9");
  EXPECT_EQ(folded("ŁÓDŹ Ω"), "łódź ω");
  EXPECT_EQ(folded(""), "");
  EXPECT_EQ(folded("a\xff"), "a\xff");
}

TEST(Time, AnyOffsetComesBackInUtc) {
  EXPECT_EQ(format_time(parse_time("2024-03-01T01:30:00+05:30")), "2024-02-29T20:00:00Z");
  EXPECT_EQ(parse_time("2024-01-01T08:00:00.25Z") - parse_time("2024-01-01T08:00:00Z"), std::chrono::milliseconds(250));
}

TEST(Time, AmbiguousAndImpossibleTimesAreRefusedByName) {
  for (const char* text : {"2024-01-01T08:00:00", "2024-02-30T08:00:00Z", "2024-01-01T25:00:00Z", "1700000000", ""}) {
    EXPECT_THAT(error_of([&] { parse_time(text, "start"); }), HasSubstr("start")) << text;
  }
}

TEST(Time, SurvivesFormatting) {
  for_all(200, [] {
    const Time time = time_from_micros(*rc::gen::resize(100, rc::gen::inRange<std::int64_t>(0, 4'000'000'000'000'000)));
    RC_ASSERT(micros_of(parse_time(format_time(time))) == micros_of(time));
  });
}

TEST(Text, SurvivesPercentEncoding) {
  for_all(200, [](const std::string& text) { RC_ASSERT(percent_decode(percent_encode(text)).value_or("?") == text); });
}

TEST(Text, PrintableTextHasNoControlCharacters) {
  EXPECT_EQ(printable("Küche\n\x1B[2J"), "Küche\\x0a\\x1b[2J");
  for_all(200, [](const std::string& text) {
    const std::string shown = printable(text);
    RC_ASSERT(is_utf8(shown) && std::ranges::none_of(shown, [](unsigned char c) { return c < 0x20; }));
  });
}

TEST(Text, SlipsAndPartsOfNamesAreSuggested) {
  const std::vector<std::string> names{"Red mug", "Wheelchair 2", "Keys"};
  EXPECT_THAT(near_matches("red mgu", names), ElementsAre("Red mug"));
  EXPECT_THAT(near_matches("wheelchair", names), ElementsAre("Wheelchair 2"));
  EXPECT_THAT(near_matches("defibrillator", names), IsEmpty());
}

TEST(Polygon, ConcaveOutlineExcludesItsNotch) {
  const Polygon ell{{0, 0}, {4, 0}, {4, 2}, {2, 2}, {2, 4}, {0, 4}};
  EXPECT_DOUBLE_EQ(area(ell), 12);
  EXPECT_TRUE(contains(ell, {1, 3}));
  EXPECT_FALSE(contains(ell, {3, 3}));
  EXPECT_DOUBLE_EQ(area(convex_hull(ell)), 14);
  EXPECT_NEAR(share_covered(ell, {{0, 0}, {4, 0}, {4, 2}, {0, 2}}), 8.0 / 12, 0.03);
}

TEST(Options, ErrorsNameTheKeyTheValueAndTheBounds) {
  int particles = 5;
  OptionTable table;
  table.number("tracker.particles", particles, 1, 100, "");
  EXPECT_THAT(error_of([&] { table.set("tracker.particles", "101"); }),
              AllOf(HasSubstr("tracker.particles"), HasSubstr("101"), HasSubstr("1 to 100")));
  EXPECT_THAT(error_of([&] { table.set("tracker.particle", "7"); }), HasSubstr("did you mean \"tracker.particles\""));
  EXPECT_EQ(particles, 5);
  table.set("tracker.particles", "7");
  EXPECT_EQ(particles, 7);
}

TEST(File, TemporaryFileIsRemovedUnlessKept) {
  const ScratchFolder folder;
  File::temporary(folder.path()).append("dropped");
  EXPECT_TRUE(fs::is_empty(folder.path()));
  {
    File file = File::temporary(folder.path());
    file.append("kept");
    file.keep_as(folder.path() / "name");
  }
  EXPECT_EQ(read_file(folder.path() / "name"), "kept");
}

}  // namespace lastseen::test
