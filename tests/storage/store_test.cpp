#include "storage/store.h"

#include "storage/derived/beliefs.h"
#include "storage/derived/detections.h"
#include "storage/log/locations.h"
#include "storage/migrations/schema.h"
#include "tests/support/watched_site.h"

namespace lastseen::test {

class StoreTest : public testing::Test {
 protected:
  ScratchFolder folder;
  fs::path file = folder.path() / "lastseen.db";
};

TEST_F(StoreTest, OnlyCommittedWorkIsKeptAndReadersSeeOneMoment) {
  Store store(folder.path());
  add_location(*Store::Transaction(store), "dropped", "map");
  const Store::Snapshot before(store);
  EXPECT_EQ(all_locations(*before).size(), 0U);
  const std::string name = "Robert'); DROP TABLE sweeps; --";
  Store::Transaction transaction(store);
  add_location(*transaction, name, "map");
  transaction.commit();
  EXPECT_EQ(all_locations(*before).size(), 0U);
  EXPECT_EQ(all_locations(*Store::Snapshot(store)).at(0).name, name);
}

TEST_F(StoreTest, FolderInUseIsRefused) {
  const Store first(folder.path());
  EXPECT_THAT(error_of([&] { const Store second(folder.path()); }), HasSubstr("another lastseend"));
}

TEST_F(StoreTest, WhatACrashLeftIsCleared) {
  const fs::path orphan = Store(folder.path()).pack_path(1);
  write_file(orphan, "never committed");
  write_file(folder.path() / "tmp" / "half", "an upload");
  const Store store(folder.path());
  EXPECT_FALSE(fs::exists(orphan));
  EXPECT_TRUE(fs::is_empty(store.scratch()));
}

TEST_F(StoreTest, SomeoneElsesFilesAreLeftAlone) {
  fs::create_directories(folder.path() / "tmp" / "thesis");
  EXPECT_THAT(error_of([&] { const Store store(folder.path()); }), HasSubstr("use an empty folder"));
  EXPECT_TRUE(fs::exists(folder.path() / "tmp" / "thesis"));
  Database(file, Database::kWrite).script("CREATE TABLE recipes (name)");
  EXPECT_THAT(error_of([&] { const Store store(folder.path()); }), HasSubstr("not written by lastseen"));
}

TEST_F(StoreTest, MigrationKeepsDataIsAtomicAndCannotBeReadByAnOlderVersion) {
  Database database(file, Database::kWrite);
  migrate(database);
  add_location(database, "hall", "map");
  std::vector<Migration> steps(migrations().begin(), migrations().end());
  steps.push_back([](Database& old) { old.script("UPDATE locations SET name = 'lost'; NONSENSE"); });
  EXPECT_THAT(error_of([&] { migrate(database, steps); }), HasSubstr("NONSENSE"));
  steps.back() = [](Database& old) { old.script("ALTER TABLE locations ADD COLUMN floor INTEGER DEFAULT 3"); };
  migrate(database, steps);
  EXPECT_EQ(database.one<int>("SELECT floor FROM locations WHERE name = 'hall'"), 3);
  EXPECT_THAT(error_of([&] { migrate(database); }), HasSubstr("upgrade lastseen"));
}

TEST_F(StoreTest, ConfidenceAndQualityAreKeptOnlyWhereThereAreAny) {
  Database database(file, Database::kWrite);
  migrate(database);
  add_location(database, "hall", "map");
  SweepRecord sweep{.id = "s", .location = all_locations(database).at(0).id};
  sweep.number = add_sweep(database, sweep, {});
  EXPECT_FALSE(get_sweep(database, sweep.number).quality);
  sweep.quality = {.frames_used = 12, .overlap = 0.5};
  update_sweep(database, sweep);
  EXPECT_EQ(get_sweep(database, sweep.number).quality.value_or(SweepQuality()).overlap, 0.5);

  for (const Detection& detection : {Detection{.stay = 1, .confidence = 0.35}, Detection{.stay = 2}}) {
    add_stay(database, detection);
    add_detection(database, {.sweep = sweep.number, .detection = detection});
    EXPECT_EQ(detections_of(database, detection.stay).at(0).detection.confidence, detection.confidence);
  }
}

TEST_F(StoreTest, AnyUnsealedStepOfTheBeliefCanBeUndone) {
  Database database(file, Database::kWrite);
  migrate(database);
  Belief belief;
  std::vector<std::pair<std::int64_t, Belief>> before;
  for (int i = 0; i < 8; ++i) {
    Observation observation{.sweep = "s",
                            .time = hour(i),
                            .location = i % 3,
                            .detections = {thing(i % 3, 1, 1, 5), thing(i % 3, 2, i / 2.0, static_cast<float>(i * i))}};
    observation.detections[0].stay = 2 * i + 1;
    observation.detections[1].stay = 2 * i + 2;
    const BeliefChange change = track(belief, observation, {});
    before.emplace_back(save_step(database, change), belief);
    belief.apply(change);
  }
  const auto summary = [](const Belief& of) {
    std::vector<std::tuple<ObjectId, double, double>> rows;
    for (const auto& [id, entry] : of.objects())
      rows.emplace_back(id, entry.object->existence, answer(of, *entry.object, hour(20), {}).gone);
    return rows;
  };
  seal_steps_before(database, before[2].first, Time());
  EXPECT_FALSE(can_undo(database, before[1].first));
  for (const int step : {7, 4, 2}) {
    belief.apply(change_undoing(database, before[step].first));
    discard_steps_from(database, before[step].first);
    EXPECT_EQ(summary(belief), summary(before[step].second));
    EXPECT_EQ(summary(load_belief(database)), summary(before[step].second));
  }
}

}  // namespace lastseen::test
