#include "core/random.h"
#include "tests/support/watched_site.h"

namespace lastseen::test {
namespace {

constexpr double kWeek = 168;

/// Sweeps rooms 0 and 1 about every two hours. The thing is in room 1 when `away` says so of the hours since Monday's
/// midnight.
void follow_routine(WatchedSite& site, const std::string& name, double until, const auto& away) {
  for (double hours = 0; hours < until; hours += 2.1) {
    for (const int room : {0, 1}) {
      const bool here = away(hours + 8) == (room == 1);
      const bool first = !site.belief.names().contains(name);
      site.look(hours + 0.01 * room, room,
                here ? std::vector{thing(room, 1, 1, 10, first ? name : "")} : std::vector<Detection>());
    }
  }
}

bool in_working_hours(double hours) { return std::fmod(hours, 24) > 9 && std::fmod(hours, 24) < 17; }
int weekday(double hours) { return static_cast<int>(hours / 24) % 7; }

}  // namespace

TEST(Learning, WorkingDaysDifferFromWeekends) {
  WatchedSite site;
  follow_routine(site, "cart", 4 * kWeek - 8,
                 [](double hours) { return weekday(hours) < 5 && in_working_hours(hours); });
  const double monday = 4 * kWeek - 8;
  EXPECT_GT(site.chance("cart", 1, monday + 24 + 13), 0.8);
  EXPECT_GT(site.chance("cart", 0, monday + 24 + 23), 0.8);
  EXPECT_GT(site.chance("cart", 0, monday + 6 * 24 + 13), 0.8);
}

TEST(Learning, OneDayOfTheWeekCanHaveItsOwnRoutine) {
  WatchedSite site;
  follow_routine(site, "piano", 8 * kWeek - 8,
                 [](double hours) { return weekday(hours) == 2 && in_working_hours(hours); });
  const double monday = 8 * kWeek - 8;
  EXPECT_GT(site.chance("piano", 1, monday + 2 * 24 + 13), 0.7);
  EXPECT_GT(site.chance("piano", 0, monday + 3 * 24 + 13), 0.9);
}

TEST(Learning, NewObjectBorrowsFromThoseLikeIt) {
  WatchedSite site;
  Random random(1);
  for (int hours = 0; hours < 200; hours += 2) {
    std::array<std::vector<Detection>, 2> rooms;
    for (int i = 0; i < 3; ++i) {
      const int room = random.below(2);
      rooms[room].push_back(thing(room, 0.5 + 1.5 * i, 1, 10, "cup " + std::to_string(i)));
      rooms[0].push_back(thing(0, 0.5 + 1.5 * i, 4, -10));
    }
    for (const int room : {0, 1}) site.look(hours + 0.01 * room, room, rooms[room]);
  }
  site.look(200, 2, {thing(2, 1, 1, 10, "cup"), thing(2, 3, 3, -10, "shelf")});
  EXPECT_LT(site.chance("cup", 2, 212), 0.8);
  EXPECT_GT(site.chance("shelf", 2, 212), 0.93);
}

TEST(Learning, FastMoverDoesNotMakeASlowOneLookRestless) {
  const auto forecast_beside = [](bool fidgets) {
    WatchedSite site;
    Random random(2);
    for (int hours = 0; hours < 200; ++hours) {
      const int room = fidgets ? random.below(2) : 0;
      std::array<std::vector<Detection>, 2> rooms{{{thing(0, 3.5, 4.5, -10, hours == 0 ? "shelf" : "")}, {}}};
      rooms[room].push_back(thing(room, 1 + (fidgets ? random.normal(0.4) : 0), 1, 10));
      for (const int each : {0, 1}) site.look(hours + 0.01 * each, each, rooms[each]);
    }
    return site.where("shelf", 224).hypotheses.at(0);
  };
  EXPECT_NEAR(forecast_beside(true).probability, forecast_beside(false).probability, 0.01);
  EXPECT_LT(forecast_beside(true).variance.x(), 0.05);
}

TEST(Learning, RatesOfDetectionAndClutterAndEachSpreadAreMeasured) {
  WatchedSite site;
  Random random(3);
  for (int hours = 0; hours < 400; ++hours) {
    std::vector<Detection> seen;
    const auto add = [&](double x, double y, double spread, float look, const std::string& name) {
      if (hours == 0 || random.chance(0.7))
        seen.push_back(thing(0, x + random.normal(spread), y + random.normal(spread), look, hours == 0 ? name : ""));
    };
    add(1, 1, 0.2, 10, "stool");
    add(2.5, 3, 0.7, -10, "chair");
    add(3.5, 0.5, 0, 30, "shelf");
    seen.push_back(thing(0, random.uniform(0, 4), random.uniform(0, 5), 0));
    for (float& value : seen.back().feature.values) value = static_cast<float>(random.normal(20));
    site.look(hours, 0, seen);
  }
  const Site& learned = site.belief.site();
  const auto spread = [&](const std::string& name) {
    return std::sqrt(shifts_of(site.named(name).likeliest(), learned, site.options).variance());
  };
  EXPECT_NEAR(learned.lists.detection_rate(site.options), 0.7, 0.06);
  EXPECT_NEAR(learned.lists.clutter_per_look(), 1, 0.15);
  EXPECT_NEAR(spread("stool"), 0.2, 0.08);
  EXPECT_NEAR(spread("chair"), 0.7, 0.2);
}

TEST(Learning, TwinsShareTheProbabilityOfAJumpUntilOneIsMissed) {
  WatchedSite site;
  site.look(0, 0, {thing(0, 1, 1, 10, "left")});
  site.look(0, 1, {thing(1, 1, 1, 10, "right")});
  site.look(0.1, 2, {});
  for (const double hours : {48, 49}) site.look(hours, 2, {thing(2, 1, 1, 10)});
  EXPECT_GT(site.chance("left", 2, 49), 0.2);
  EXPECT_NEAR(site.chance("left", 2, 49), site.chance("right", 2, 49), 0.03);
  site.look(50, 0, {thing(0, 1, 1, 10)});
  site.look(50, 1, {});
  EXPECT_GT(site.chance("right", 2, 50), 0.8);
}

TEST(Learning, NewcomerIsRecognisedOnceItsElderIsMissedWheneverItIsSeen) {
  const auto objects_after = [](bool original_stays) {
    WatchedSite site;
    site.options.jump_candidates = 0;  // So that the filter itself cannot see the jump.
    const std::vector<Detection> others{thing(0, 3, 3, -10), thing(0, 3, 1, 30)};
    std::vector<Detection> all = others;
    all.push_back(thing(0, 1, 1, 10));
    site.look(0, 0, all);
    site.look(1, 1, {});
    for (const double hours : {10, 20, 30}) {
      site.look(hours, 0, original_stays ? all : others);
      site.look(hours + 1, 1, {thing(1, 2, 2, 10)});
    }
    return site.belief.real_objects();
  };
  EXPECT_EQ(objects_after(false), 3U);
  EXPECT_EQ(objects_after(true), 4U);
}

}  // namespace lastseen::test
