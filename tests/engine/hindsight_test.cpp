#include "tests/support/running_engine.h"

namespace lastseen::test {

class HindsightTest : public testing::Test {
 protected:
  void SetUp() override {
    site.list(0, "hall", {seen(1, 1, 10)});
    site.name("mug", 0);
    site.list(0.1, "den", {});
  }
  RunningEngine site;
};

TEST_F(HindsightTest, EmptyLooksReachBackInTime) {
  for (const double hours : {10, 11, 12}) site.list(hours, "hall", {});
  EXPECT_GT(site.chances("mug", 9, hour(9))["hall"], 0.85);
  EXPECT_LT(site.chances("mug", 9)["hall"], 0.3);
  EXPECT_GT(site.chances("mug", 0.5)["hall"], 0.8);
}

TEST_F(HindsightTest, LooksBetweenTwoSightingsSayWhenItMoved) {
  for (const double hours : {2, 3}) site.list(hours, "hall", {});
  for (const double hours : {40, 42, 44}) site.list(hours, "den", {seen(11, 1, 10)});
  EXPECT_GT(site.chances("mug", 10)["den"], 0.5);
  EXPECT_LT(site.chances("mug", 10)["hall"], 0.3);  // By the sightings alone it would be three in four.
  for (const double hours : {20, 21}) site.list(hours, "den", {});
  EXPECT_LT(site.chances("mug", 20.5)["den"], 0.1);
}

TEST_F(HindsightTest, OneMissBetweenTwoSightingsAtOneSpotIsTheDetectors) {
  site.list(20, "hall", {});
  site.list(20.1, "hall", {seen(1, 1, 10)});
  EXPECT_LT(site.chances("mug", 20, hour(20))["hall"], 0.6);
  EXPECT_GT(site.chances("mug", 20)["hall"], 0.9);
}

TEST_F(HindsightTest, ThingWasNotThereBeforeALookThatMissedIt) {
  for (const double hours : {1, 2}) site.list(hours, "den", {seen(11, 1, -10)});
  site.name("lamp", 1);
  EXPECT_GT(site.chances("lamp", 0.9)["den"], 0.9);
  EXPECT_LT(site.chances("lamp", 0)["den"], 0.6);
}

}  // namespace lastseen::test
