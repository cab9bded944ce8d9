#include <gtest/gtest.h>

#include <thread>

#include "tests/support/running_engine.h"

namespace lastseen::test {
namespace {

TEST(Snapshot, OpenQueryStaysAsItWasAndHoldsUpNoSweep) {
  RunningEngine engine;
  engine.list(0, "kitchen", {seen(1, 1, 10)});
  engine.name("Mug", 0);
  const Queries before = engine.ask();
  for (int hours = 1; hours <= 4; ++hours) engine.list(hours, "kitchen", {seen(1, 1, 10)});
  EXPECT_EQ(before.count_all_sweeps(), 1);
  EXPECT_EQ(before.object("Mug").likeliest().seen, hour(0));
  EXPECT_EQ(engine.ask().object("Mug").likeliest().seen, hour(4));
}

TEST(Snapshot, BeliefMatchesTheDatabaseWhileSweepsArrive) {
  RunningEngine engine;
  engine.list(0, "kitchen", {seen(1, 1, 10)});
  engine.name("Mug", 0);
  const std::jthread reader([&](const std::stop_token& stop) {
    do {
      const Queries queries = engine.ask();
      ASSERT_EQ(queries.object("Mug").likeliest().seen, last_tracked(queries.database()).value_or(SweepRecord()).time);
    } while (!stop.stop_requested());
  });
  for (int hours = 1; hours <= 60; ++hours) engine.list(hours, "kitchen", {seen(1, 1, 10)});
}

}  // namespace
}  // namespace lastseen::test
