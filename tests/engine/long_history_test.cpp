#include "engine/replay/replay.h"
#include "storage/derived/beliefs.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {

namespace {

/// Keys change rooms every five days, over this many half days.
void live_long(RunningEngine& engine, int sweeps) {
  engine.list(0, "a", {seen(1, 1, 10)});
  engine.name("Keys", 0);
  for (int i = 1; i < sweeps; ++i) {
    const bool there = i / 10 % 2 == i % 2;
    engine.send_list(12 * i, i % 2 == 0 ? "a" : "b",
                     there ? std::vector{seen(1 + 10 * (i % 2), 1, 10)} : std::vector<Json>());
  }
  engine->wait(engine->last_ticket());
}

std::int64_t step_at(RunningEngine& engine, double hours) {
  return engine.ask().sweep(RunningEngine::id_of(hours)).step.value_or(0);
}

}  // namespace

TEST(LongHistory, OldQuestionStartsFromAMilestoneAndGetsTheAnswerOfItsDay) {
  RunningEngine young;
  RunningEngine old;
  live_long(young, 451);
  live_long(old, 700);
  const Time then = hour(12 * 450);
  EXPECT_GT(milestone_before(old.ask().database(), then).time, hour(12 * 200));
  EXPECT_EQ(old.chances("Keys", 12 * 451, then), young.chances("Keys", 12 * 451));
}

TEST(LongHistory, QuestionWhoseAskerHasGoneIsGivenUp) {
  RunningEngine engine;
  live_long(engine, 60);
  std::stop_source gone;
  gone.request_stop();
  EXPECT_THROW(engine->ask(hour(24), gone.get_token()), Error);
}

TEST(LongHistory, ErasingARecentSweepTracksOnlyWhatFollowedIt) {
  RunningEngine engine;
  live_long(engine, 60);
  const std::int64_t before = step_at(engine, 12 * 56);
  const std::int64_t after = step_at(engine, 12 * 58);
  engine->wait(engine->order(Job::kEraseSweep, engine.ask().sweep(RunningEngine::id_of(12 * 57)).number));
  EXPECT_EQ(step_at(engine, 12 * 56), before);
  EXPECT_GT(step_at(engine, 12 * 58), after);
}

TEST(LongHistory, SweepsThatAreTrackedAgainAreNoWaitingUploads) {
  RunningEngine engine;
  live_long(engine, 20);
  engine.edit([](Database& database) { clear_steps_from(database, {}); });
  EXPECT_EQ(engine.ask().count_sweeps(SweepState::kQueued), 20);
  engine.options.limits.queued_sweeps = 3;
  engine.restart();
  EXPECT_NO_THROW(engine.send_list(500, "a", {}));
}

TEST(LongHistory, ReaderThatNeverEndsCannotMakeTheWriteAheadLogFillTheDisk) {
  const ScratchFolder folder;
  Store store(folder.path());
  std::optional<Store::Snapshot> reader(store);
  last_sweep_number(**reader);
  store.write([](Database& database) { database.script("CREATE TABLE filler AS SELECT zeroblob(260000000)"); });
  EXPECT_THROW(store.bound_log(), Error);
  reader.reset();
  store.bound_log();
  EXPECT_EQ(fs::file_size(folder.path() / "lastseen.db-wal"), 0);
}

}  // namespace lastseen::test
