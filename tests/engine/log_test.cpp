#include "core/random.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {
namespace {

/// Three look-alikes that wander between two rooms, so that the particles have something to disagree about.
std::vector<Json> wanderers(int step) {
  Random random(step);
  std::vector<Json> detections;
  for (int i = 0; i < 3; ++i) {
    if ((step + i * (step / 7)) % 2 == 0) detections.push_back(seen(i + random.normal(0.3), 1, 5 + random.normal()));
  }
  return detections;
}

Ticket send_step(RunningEngine& site, int step) {
  return site.send_list(step, step % 2 == 0 ? "hall" : "den", wanderers(step));
}

}  // namespace

TEST(Log, AnswersDependNeitherOnOrderNorOnRepeatsNorOnRestarts) {
  const auto run = [](const std::vector<int>& order, std::uint64_t seed) {
    RunningEngine site;
    send_step(site, 0);
    site.name("first", 0);
    Random random(seed);
    for (const int step : order) {
      const Ticket ticket = send_step(site, step);
      if (random.chance(0.5)) site->wait(ticket);
      if (random.chance(0.2)) site.restart();
      if (random.chance(0.2)) send_step(site, step);
    }
    site->wait(send_step(site, 0));
    std::vector<double> attributions;
    for (const int step : {2, 8, 13, 18}) {
      for (const DetectionRecord& record : site.detections(step))
        attributions.push_back(site.ask().attribution(record.detection.stay).probability);
    }
    return std::pair(site.chances("first", 30), attributions);
  };
  std::vector<int> order(20);
  std::iota(order.begin(), order.end(), 1);
  const auto expected = run(order, 0);
  ASSERT_LT(std::ranges::min(expected.second), 0.99);
  for_all(8, [&](std::uint64_t seed) {
    Random random(seed);
    for (int i = 1; i < std::ssize(order); ++i) std::swap(order[i], order[random.below(i + 1)]);
    RC_ASSERT(run(order, seed) == expected);
  });
}

TEST(Log, SweepBehindTheHorizonIsKeptAndChangesNothing) {
  RunningEngine site;
  site.list(0, "hall", {seen(1, 1, 5)});
  site.name("mug", 0);
  site.list(200, "den", {});
  const auto before = site.chances("mug", 201);
  site.list(1, "hall", {seen(3, 3, -20)});
  EXPECT_EQ(site.chances("mug", 201), before);
  EXPECT_EQ(site.ask().sweep("at 1").warnings.at(0).code, "too_late");
  EXPECT_THAT(site.detections(1), SizeIs(1));
}

TEST(Log, SealedDetectionCanStillBeNamed) {
  RunningEngine site;
  for (int day = 0; day < 20; ++day) site.list(24 * day, "hall", {seen(1, 1, 5), seen(3, 3, -20)});
  site.name("lamp", 0, 1);
  site.list(24 * 18.5, "den", {});
  EXPECT_NEAR(site.ask().object("lamp").likeliest().position.x(), 3, 0.01);
}

TEST(Log, NameInUseNeedsSame) {
  RunningEngine site;
  site.list(0, "hall", {seen(1, 1, 5), seen(3, 3, 9)});
  site.list(1, "den", {seen(11, 1, -30)});
  site.name("mug", 0);
  EXPECT_THAT(error_of([&] { site.name("mug", 1); }), HasSubstr("in use"));
  EXPECT_THAT(error_of([&] { site.name("cup", 0); }), HasSubstr("already named"));
  EXPECT_THAT(error_of([&] { site.name("mug", 0, 1, true); }), HasSubstr("two places"));
  EXPECT_THAT(error_of([&] { site.name("obj_1", 1); }), HasSubstr("obj_"));
  const std::string superseded = object_id_text(site.detections(1).at(0).detection.stay);
  site.name("mug", 1, 0, true);
  EXPECT_GT(site.chances("mug", 1)["den"], 0.99);
  EXPECT_EQ(site.ask().object(superseded).id, site.ask().object("mug").id);
}

TEST(Log, NewSettingsTakeEffectOnUnsealedSweeps) {
  const auto feed = [](RunningEngine& site) {
    site.list(0, "hall", {seen(1, 1, 5)});
    site.name("mug", 0);
    site.list(5, "hall", {});
  };
  RunningEngine changed;
  feed(changed);
  const auto before = changed.chances("mug", 6);
  changed.options.tracker.detection_rate = 0.5;
  changed.restart();
  RunningEngine fresh(changed.options);
  feed(fresh);
  changed.list(5, "hall", {});
  EXPECT_EQ(changed.chances("mug", 6), fresh.chances("mug", 6));
  EXPECT_NE(changed.chances("mug", 6), before);
}

TEST(Log, AsOfGivesWhatWasBelievedThenEvenBehindTheHorizon) {
  RunningEngine site;
  site.list(0, "hall", {seen(1, 1, 5)});
  site.name("mug", 0);
  site.list(1, "den", {});
  site.list(5, "hall", {});
  const auto then = site.chances("mug", 6);
  for (const double hours : {7, 9, 500, 1000}) {
    site.list(hours, "den", {seen(11, 1, 5)});
    EXPECT_EQ(site.chances("mug", 6, hour(6)), then);
    EXPECT_NE(site.chances("mug", 6), then);
  }
}

}  // namespace lastseen::test
