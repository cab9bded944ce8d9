#include "core/random.h"
#include "tests/support/watched_site.h"

namespace lastseen::test {

class TrackerTest : public testing::Test {
 protected:
  /// The mug is in room 0, and rooms 1 and 2 are known.
  void SetUp() override {
    site.look(0, 0, {thing(0, 1, 1, 10, "mug"), thing(0, 3, 4, -10)});
    site.look(0.1, 1, {});
    site.look(0.2, 2, {});
  }
  WatchedSite site;
};

TEST_F(TrackerTest, FollowsALocalMove) {
  site.look(2, 0, {thing(0, 1.4, 1.2, 10.3F), thing(0, 3, 4, -10)});
  const Hypothesis best = site.where("mug", 2).hypotheses.at(0);
  EXPECT_GT(best.probability, 0.9);
  EXPECT_LT((best.position - Vec3(1.4, 1.2, 0.5)).norm(), 0.15);
  EXPECT_EQ(site.belief.real_objects(), 2U);
}

TEST_F(TrackerTest, EachEmptyRoomMakesTheOthersLikelier) {
  for (const double hours : {4, 5, 6}) site.look(hours, 0, {thing(0, 3, 4, -10)});
  EXPECT_LT(site.chance("mug", 0, 6), 0.1);
  const double before = site.chance("mug", 2, 6);
  site.look(6.1, 1, {});
  EXPECT_GT(site.chance("mug", 2, 6.1), 1.3 * before);
  EXPECT_EQ(site.where("mug", 6.1).last_seen->time, hour(0));
}

TEST_F(TrackerTest, FollowsAJumpByAppearance) {
  for (const double hours : {4, 6}) {
    site.look(hours, 0, {thing(0, 3, 4, -10)});
    site.look(hours + 0.1, 2, {thing(2, 2, 2, 10.4F), thing(2, 1, 4, 25)});
  }
  EXPECT_GT(site.chance("mug", 2, 6.1), 0.9);
  EXPECT_LT((site.where("mug", 6.1).hypotheses.at(0).position - Vec3(22, 2, 0.5)).norm(), 0.1);
  EXPECT_EQ(site.belief.real_objects(), 3U);
}

TEST_F(TrackerTest, LookThatCouldNotSeeItLowersNothing) {
  const double unlooked = site.chance("mug", 0, 3);
  site.look(2, 0, {}, {.partial = true});
  site.look(3, 0, {thing(0, 3, 4, -10)}, {.seen = {{0, 3}, {4, 3}, {4, 5}, {0, 5}}});
  EXPECT_NEAR(site.chance("mug", 0, 3), unlooked, 0.02);
  site.look(3.1, 0, {thing(0, 3, 4, -10)});
  EXPECT_LT(site.chance("mug", 0, 3.1), unlooked - 0.2);
}

TEST_F(TrackerTest, TwoNamesAreTwoObjectsHoweverAlike) {
  site.look(2, 0, {thing(0, 1, 1, 10, "other mug"), thing(0, 3, 4, -10)});
  EXPECT_NE(site.named("mug").id, site.named("other mug").id);
  EXPECT_EQ(site.where("mug", 2).last_seen->time, hour(0));
}

TEST_F(TrackerTest, NameGivenAgainOutweighsAppearance) {
  site.look(1, 1, {thing(1, 2, 2, -40, "mug")});
  EXPECT_GT(site.chance("mug", 1, 1), 0.99);
  EXPECT_EQ(site.belief.real_objects(), 2U);
}

TEST_F(TrackerTest, ChancesAlwaysSumToOne) {
  for_all(25, [this](std::uint64_t seed) {
    WatchedSite copy = site;
    Random random(seed);
    double hours = 1;
    for (int step = 0; step < 12; ++step) {
      const int room = random.below(3);
      std::vector<Detection> things(random.below(4));
      for (Detection& each : things)
        each = thing(room, 1 + random.below(2), 1, static_cast<float>(random.uniform(8, 12)));
      copy.look(hours += std::pow(10, random.uniform(-3, 3)), room, things);
      const Answer answer = copy.where("mug", hours + random.uniform(0, 50));
      double total = answer.gone;
      for (const auto& [location, probability] : answer.locations) total += probability;
      RC_ASSERT(std::abs(total - 1) < 0.004);
    }
  });
}

TEST(TrackerStays, OnlyAnEndedStayLowersTheBelief) {
  WatchedSite site;
  site.look(0, 1, {}, {.follows_stays = true});
  const StayId stay = site.look(0.1, 0, {thing(0, 1, 1, 10, "mug")}, {.follows_stays = true}).at(0);
  const double unlooked = site.chance("mug", 0, 1);
  site.look(1, 0, {}, {.follows_stays = true});
  EXPECT_NEAR(site.chance("mug", 0, 1), unlooked, 0.02);
  site.look(1.1, 0, {}, {.follows_stays = true, .ended = {stay}});
  EXPECT_LT(site.chance("mug", 0, 1.1), 0.4);
  EXPECT_EQ(site.where("mug", 1.1).last_seen->time, hour(0.1));
}

}  // namespace lastseen::test
