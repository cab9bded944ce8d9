#include "daemon/settings.h"

#include "tests/support/checks.h"

namespace lastseen::test {

TEST(Settings, FileErrorsNameTheLineAndTheLikelyKey) {
  Settings settings;
  OptionTable table = settings.table();
  const auto refusal = [&](const char* text) { return error_of([&] { apply_toml(table, text, "site.toml"); }); };
  EXPECT_THAT(refusal("[tracker]\n\npraticles = 5"),
              AllOf(HasSubstr("site.toml, line 3"), HasSubstr("tracker.particles")));
  EXPECT_THAT(refusal("[changes]\nonline = 3"), HasSubstr("true or false"));
  EXPECT_THAT(refusal("[tracker]\nparticles = [1]"), HasSubstr("tracker.particles"));
  EXPECT_THAT(refusal("[tracker\n"), HasSubstr("site.toml, line 1"));
}

TEST(Settings, PrintedSettingsReadBackTheSame) {
  Settings changed;
  OptionTable table = changed.table();
  for (const char* assignment : {"daemon.data=C:\\a \"b\" = c", "changes.online=true", "tracker.shift_m=0.123"})
    apply_assignment(table, assignment);
  Settings read;
  OptionTable read_table = read.table();
  apply_toml(read_table, settings_as_toml(table), "printed");
  EXPECT_EQ(read_table.listing(), table.listing());
  EXPECT_EQ(read.data, "C:\\a \"b\" = c");
}

}  // namespace lastseen::test
