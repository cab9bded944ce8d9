#include "tests/support/running_engine.h"

namespace lastseen::test {

TEST(Events, MoveThatAPersonHasToldIsNotReportedAgainWhenASweepShowsIt) {
  RunningEngine site;
  site.images(0, 0, {});
  site.images(1, 0, {kRedMug.at(on_table(4.1F, 1.6F))});
  site.name("mug", 1);
  site.correct({.kind = CorrectionKind::kHere,
                .object = "mug",
                .location = sim::room_name(0),
                .position = Vec3(4.35, 2.3, sim::kTableHeightM),
                .time = hour(2)});
  site.images(3, 0, {kRedMug.at(on_table(4.3F, 2.2F))});
  EXPECT_THAT(site.events("mug"), testing::ElementsAre(EventKind::kAppeared, EventKind::kMoved));
}

}  // namespace lastseen::test
