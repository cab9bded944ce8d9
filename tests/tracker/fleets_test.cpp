#include "core/random.h"
#include "tests/support/watched_site.h"
#include "tracker/corrections.h"
#include "tracker/queries/counting.h"

namespace lastseen::test {

class Fleets : public testing::Test {
 protected:
  /// One of many identical things, whose features differ only by noise.
  Detection one(int room, double x, double y, const std::string& name = "", const std::string& marker = "") {
    Eigen::VectorXf values(24);
    for (float& value : values) value = static_cast<float>(3 + random.normal(1));
    return {.position = {10 * room + x + random.normal(0.03), y + random.normal(0.03), 0.5},
            .feature = {"test", values, 0},
            .name = name,
            .marker = marker};
  }
  /// A sweep of each of six rooms, of which these hold one thing.
  void round(const std::map<int, Detection>& things) {
    for (int room = 0; room < 6; ++room)
      site.look(hours += 1, room, things.contains(room) ? std::vector{things.at(room)} : std::vector<Detection>());
  }
  /// Three named ones, which all change rooms at once.
  void shuffle() {
    round({{0, one(0, 2, 2, "A", "a")}, {1, one(1, 2, 2, "B", "b")}, {2, one(2, 2, 2, "C")}});
    for (int i = 0; i < 3; ++i) round({{0, one(0, 2, 2)}, {1, one(1, 2, 2)}, {2, one(2, 2, 2)}});
    for (int i = 0; i < 8; ++i) round({{3, one(3, 2, 2)}, {4, one(4, 2, 2)}, {5, one(5, 2, 2)}});
  }
  void say(CorrectionKind kind, const std::string& name, int room) {
    site.belief.apply(correct(site.belief,
                              {.id = 1, .kind = kind, .time = hour(hours), .object = {.name = name}, .location = room},
                              site.options));
  }
  int room_followed(const std::string& name) const { return site.named(name).likeliest().room(); }

  Random random{5};
  WatchedSite site;
  double hours = 0;
};

TEST_F(Fleets, IdenticalThingsAtRestAllExist) {
  for (int sweep = 0; sweep < 5; ++sweep) {
    std::vector<Detection> things(20);
    for (int i = 0; i < 20; ++i) things[i] = one(0, i % 4, std::floor(i / 4.0));
    site.look(sweep, 0, things);
    EXPECT_EQ(site.belief.real_objects(), 20U);
  }
}

TEST_F(Fleets, CrowdThatGathersDailyKeepsItsNumberWhicheverRoomIsSweptFirst) {
  // Their noise is not stated. Without a label, some that arrive before any was missed are counted twice.
  for (const auto& [hall_first, label, most] :
       {std::tuple(false, "chair", 26U), {true, "chair", 26U}, {false, "", 26U}, {true, "", 30U}}) {
    site = {};
    for (int visit = 0; visit < 9; ++visit) {
      const bool gathered = visit % 3 == 1;
      for (int turn = 0; turn < 7; ++turn) {
        const int room = hall_first ? (turn + 6) % 7 : turn;
        std::vector<Detection> things(gathered != (room == 6) ? 0 : room == 6 ? 24 : 4);
        for (int i = 0; i < std::ssize(things); ++i)
          (things[i] = one(room, i % 4, 0.9 * std::floor(i / 4.0))).label = label;
        site.look(8 * visit + 0.1 * turn, room, things);
      }
      if (!gathered) {
        EXPECT_THAT(site.belief.real_objects(), AllOf(testing::Ge(23U), testing::Le(most)))
            << visit << hall_first << label;
      }
    }
  }
}

TEST_F(Fleets, DeliveryIsNoClutter) {
  for (int sweep = 0; sweep < 40; ++sweep) {
    Detection stray = one(0, random.uniform(0, 4), random.uniform(0, 5));
    for (float& value : stray.feature.values) value = static_cast<float>(random.normal(5));
    stray.feature.noise = 1;
    site.look(sweep, 0, {stray});
  }
  std::vector<Detection> things(12);
  for (int i = 0; i < 12; ++i) (things[i] = one(0, i % 4, std::floor(i / 4.0))).feature.noise = 1;
  site.look(40, 0, things);
  EXPECT_EQ(site.belief.real_objects(), 12U);
}

TEST_F(Fleets, ThreeThatMoveAtOnceHaveAThirdEachAndAllRoomsAreSure) {
  shuffle();
  std::set<int> rooms;
  for (const char* name : {"A", "B", "C"}) {
    for (const int room : {3, 4, 5}) EXPECT_NEAR(site.chance(name, room, hours), 1 / 3.0, 0.08);
    EXPECT_NEAR(site.where(name, hours).identity, 1 / 3.0, 0.08);
    EXPECT_GT(site.named(name).weights.front(), 0.9);
    rooms.insert(room_followed(name));
  }
  EXPECT_THAT(rooms, ElementsAre(3, 4, 5));
}

TEST_F(Fleets, MarkerSettlesWhichIsWhichWithoutMovingAny) {
  shuffle();
  const int room = room_followed("B");
  site.look(hours += 1, room, {one(room, 2, 2, "", "a")});
  EXPECT_GT(site.chance("A", room, hours), 0.99);
  EXPECT_LT(site.chance("B", room, hours), 0.05);
  EXPECT_EQ(std::set({room_followed("A"), room_followed("B"), room_followed("C")}), std::set({3, 4, 5}));
  EXPECT_EQ(site.belief.real_objects(), 3U);
}

TEST_F(Fleets, AnotherMarkerAtTheSameSpotIsAnotherObject) {
  site.look(0, 0, {one(0, 2, 2, "", "a")});
  site.look(1, 0, {one(0, 2, 2, "", "b")});
  EXPECT_NE(site.belief.markers().at("a"), site.belief.markers().at("b"));
}

TEST_F(Fleets, PersonsWordTellsLookalikesApart) {
  shuffle();
  const int own = room_followed("A");
  const int other = room_followed("C");
  say(CorrectionKind::kNotThere, "A", own);
  EXPECT_LT(site.chance("A", own, hours), 0.05);
  EXPECT_NEAR(site.chance("A", other, hours), 0.5, 0.1);
  say(CorrectionKind::kHere, "A", other);
  EXPECT_GT(site.chance("A", other, hours), 0.99);
  EXPECT_EQ(room_followed("C"), own);
}

TEST(Counting, RangeHoldsNineInTenOfABinomial) {
  Count count;
  for (int i = 0; i < 100; ++i) count.add(0.5);
  for (const double sure : {1, 1, 0}) count.add(sure);
  EXPECT_NEAR(count.expected(), 52, 1e-6);
  EXPECT_EQ(std::tuple(count.low(), count.likeliest(), count.high()), std::tuple(44, 52, 60));
  EXPECT_NEAR(count.chance_of_at_most(51), 0.4602, 1e-4);
}

TEST(Learning, RhythmFollowsTheClocksOfTheSite) {
  // In London the clocks go forward 90 days after the first sweep. The cart is away from nine until five by them.
  const auto chance_away = [](const std::string& name) {
    WatchedSite site;
    site.options.time_zone = name;
    const TimeZone london("Europe/London");
    for (double hours = 60 * 24; hours < 90 * 24 - 12; hours += 0.7) {
      const int clock = london.hour_of_week(hour(hours)) % 24;
      const int where = clock >= 9 && clock < 17 ? 1 : 0;
      for (const int room : {0, 1})
        site.look(hours + 0.01 * room, room,
                  room == where ? std::vector{thing(room, 1, 1, 10, "cart")} : std::vector<Detection>());
    }
    return site.chance("cart", 1, 92 * 24 + 8.75);  // At 16:45 in UTC, and 17:45 in London.
  };
  EXPECT_LT(chance_away("Europe/London"), chance_away("UTC") - 0.15);
  EXPECT_THAT(error_of([] { TimeZone("Europe/Atlantis"); }), HasSubstr("no time zone"));
}

}  // namespace lastseen::test
