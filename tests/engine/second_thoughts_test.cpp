#include <thread>

#include "storage/derived/shapes.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {

class SecondThoughtsTest : public testing::Test {
 protected:
  /// All that is said of objects, without their ids.
  static std::multiset<std::string> story_of(RunningEngine& running) {
    const Queries queries = running.ask();
    std::multiset<std::string> story;
    for (const auto& [id, entry] : queries.belief().objects()) {
      if (!is_real(*entry.object)) continue;
      const Answer answer = queries.where(*entry.object, hour(12));
      std::string line = fmt::format("{} gone {:.4f}", queries.name_of(*entry.object), answer.gone);
      for (const auto& [location, chance] : answer.locations)
        line += fmt::format(", {} {:.4f}", queries.locations().at(location).name, chance);
      for (const Spell& spell : queries.history(*entry.object)) {
        const Vec3& at = spell.last.record.detection.position;
        line += fmt::format("; {} from {} at {:.3f} {:.3f}", spell.sightings, format_time(spell.first_seen), at.x(),
                            at.y());
      }
      story.insert(line);
    }
    return story;
  }

  static sim::SimulatedSweep sweep_of(const sim::Bodies& things, double hours, const Vec3& error = Vec3::Zero()) {
    sim::SimulatedSweep sweep = take_sweep(0, things, table_rig(), static_cast<std::uint64_t>(hours * 10));
    for (sim::SimulatedFrame& frame : sweep.frames) frame.reported = Eigen::Translation3d(error) * frame.reported;
    return sweep;
  }
  /// As they are after a trip through sweep.json.
  std::vector<std::optional<Pose>> twins_poses(double hours) {
    const Queries queries = twin.ask();
    std::vector<std::optional<Pose>> poses;
    for (const Frame& frame : frames_of(queries.database(), queries.sweep(RunningEngine::id_of(hours)).number))
      poses.emplace_back(frame.map_from_camera);
    return poses;
  }
  void mend(double hours) { engine->wait(engine->replace_poses(RunningEngine::id_of(hours), twins_poses(hours))); }
  void send_both(double hours, const sim::Bodies& things, const Vec3& error = Vec3::Zero()) {
    engine.send(hours, sim::room_name(0), sweep_of(things, hours, error));
    twin.send(hours, sim::room_name(0), sweep_of(things, hours));
  }
  void list_both(double hours, const std::string& location, const std::vector<Json>& things) {
    for (RunningEngine* each : {&engine, &twin}) each->list(hours, location, things);
  }
  SweepState state(double hours) { return engine.ask().sweep(RunningEngine::id_of(hours)).state(); }
  std::string object_in(double hours) {
    const StayId stay = engine.detections(hours).at(0).detection.stay;
    return object_id_text(engine.ask().attribution(stay).object.value_or(0));
  }
  int sightings_of(const std::string& name) {
    const Queries queries = engine.ask();
    return queries.history(queries.object(name)).at(0).sightings;
  }
  void expect_twins_story_to_last() {
    const auto story = story_of(twin);
    ASSERT_FALSE(story.empty());
    EXPECT_EQ(story_of(engine), story);
    engine.restart();
    EXPECT_EQ(story_of(engine), story);
    engine->wait(engine->order(Job::kRebuild, 0));
    EXPECT_EQ(story_of(engine), story);
  }

  RunningEngine engine;
  RunningEngine twin;  ///< It gets the sweeps as they should have been.
  const sim::Body mug = kRedMug.at(sim::table_spots()[1]);
  const sim::Body carton = sim::box("carton", {0.2F, 0.15F, 0.15F}, {40, 60, 200}).at(sim::table_spots()[0]);
};

TEST_F(SecondThoughtsTest, DiscardedListIsAsIfNeverSentUntilItIsAccepted) {
  list_both(0, "kitchen", {seen(1, 1, 10)});
  for (RunningEngine* each : {&engine, &twin}) each->name("mug", 0);
  engine.list(1, "cellar", {seen(12, 2, 10), seen(13, 3, -10)});
  list_both(2, "kitchen", {seen(1, 1, 10)});
  const auto before = story_of(engine);

  engine.discard(1);
  engine.list(1, "cellar", {seen(12, 2, 10), seen(13, 3, -10)});
  EXPECT_EQ(state(1), SweepState::kDiscarded);
  expect_twins_story_to_last();
  EXPECT_THAT(error_of([&] { engine.name("lamp", 1, 1); }), HasSubstr("was discarded"));

  engine.accept(1);
  EXPECT_EQ(state(1), SweepState::kDone);
  EXPECT_EQ(story_of(engine), before);
}

TEST_F(SecondThoughtsTest, DiscardedImagesAreAsIfNeverSentAndAcceptingMakesNoBaselineOfThem) {
  send_both(0, {});
  engine.images(1, 0, {mug, carton});
  send_both(2, {mug});
  send_both(3, {mug});
  const auto before = story_of(engine);
  const std::string id = object_in(3);
  ASSERT_THAT(before, SizeIs(2));

  engine.discard(1);
  EXPECT_EQ(state(1), SweepState::kDiscarded);
  EXPECT_EQ(object_in(3), id);
  expect_twins_story_to_last();
  engine.accept(1);
  EXPECT_EQ(story_of(engine), before);
}

TEST_F(SecondThoughtsTest, NameFollowsItsThingOutOfADiscardedSweepAndBack) {
  for (const double hours : {0, 1, 2}) engine.list(hours, "kitchen", {seen(1 + hours / 10, 1, 10)});
  engine.name("mug", 1);
  const auto before = story_of(engine);
  engine.discard(1);
  EXPECT_EQ(sightings_of("mug"), 2);
  engine.discard(2);
  EXPECT_EQ(sightings_of("mug"), 1);
  engine.accept(2);
  engine.accept(1);
  EXPECT_EQ(story_of(engine), before);
}

TEST_F(SecondThoughtsTest, WhatWasSaidOfObjectsOutlastsTheSweepThatFoundThem) {
  const std::vector<Json> things{seen(1, 1, 10), seen(3, 3, -10)};
  engine.list(0, "kitchen", things);
  const StayId first = engine.detections(0).at(0).detection.stay;
  engine.correct({.kind = CorrectionKind::kRename, .object = object_id_text(first), .name = "mug"});
  engine.correct({.kind = CorrectionKind::kLabel, .object = "mug", .label = "cup"});
  engine.correct({.kind = CorrectionKind::kForget, .object = object_id_text(first + 1)});
  for (const double hours : {1, 2}) engine.list(hours, "kitchen", things);
  engine.discard(0);
  EXPECT_EQ(engine.ask().object("mug").label, "cup");
  EXPECT_EQ(engine.ask().belief().real_objects(), 1);
}

TEST_F(SecondThoughtsTest, LaterCorrectionWinsThoughTheNewestSweepWasDiscardedBetween) {
  for (const double hours : {0, 1}) engine.list(hours, "kitchen", {seen(1, 1, 10)});
  engine.name("mug", 0);
  engine.correct({.kind = CorrectionKind::kLabel, .object = "mug", .label = "cup"});
  engine.discard(1);
  engine.correct({.kind = CorrectionKind::kLabel, .object = "mug", .label = "jug"});
  EXPECT_EQ(engine.ask().object("mug").label, "jug");
}

TEST_F(SecondThoughtsTest, NameWaitsForTheNextSweepThatFindsItsThing) {
  engine.images(0, 0, {});
  engine.images(1, 0, {mug});
  engine.correct({.kind = CorrectionKind::kRename, .object = object_in(1), .name = "mug"});
  engine.discard(1);
  EXPECT_THAT(error_of([&] { engine.ask().object("mug"); }), HasSubstr("no object bears it at present"));
  engine.images(2, 0, {mug});
  EXPECT_EQ(sightings_of("mug"), 1);
}

TEST_F(SecondThoughtsTest, NameOnAnEarlySightingOutlastsTheLastSweepThatShowsItsStay) {
  for (const double hours : {0, 1}) engine.images(hours, 0, {mug});
  engine.images(2, 0, {});
  engine.name("mug", 0);
  const auto before = story_of(engine);
  engine.discard(1);
  EXPECT_EQ(sightings_of("mug"), 1);
  engine.accept(1);
  EXPECT_EQ(story_of(engine), before);
}

TEST_F(SecondThoughtsTest, NameOutlastsTheSweepThatRevealedItsStayIfTheThingIsFoundElsewhere) {
  engine.images(0, 0, {mug});
  engine.images(1, 1, {});
  engine.images(2, 0, {});
  for (const double hours : {3, 4}) engine.images(hours, 1, {mug});
  const std::int64_t naming = engine.name("mug", 0);
  ASSERT_EQ(sightings_of("mug"), 2);
  const auto before = story_of(engine);
  engine.discard(2);
  engine->wait(engine->order(Job::kRebuild, 0));
  EXPECT_EQ(sightings_of("mug"), 2);
  engine.accept(2);
  EXPECT_EQ(story_of(engine), before);
  engine.undo(naming);
  EXPECT_EQ(engine.ask().belief().named_objects(), 0);
}

TEST_F(SecondThoughtsTest, ThingThatWasPointedAtInADiscardedSweepIsStillFollowed) {
  for (const double hours : {0, 1, 2}) engine.images(hours, 0, {carton});
  engine.settled(engine->point_at({.name = "carton",
                                   .sweep = RunningEngine::id_of(0),
                                   .position = sweep_of({carton}, 0).truth.at("carton"),
                                   .size = {0.35, 0.35, 0.3}}));
  const auto before = story_of(engine);
  engine.discard(0);
  EXPECT_EQ(sightings_of("carton"), 2);
  engine.accept(0);
  EXPECT_EQ(story_of(engine), before);
}

TEST_F(SecondThoughtsTest, DiscardedSweepGivesNoViewToAShape) {
  engine.images(0, 0, {});
  engine.images(1, 0, {mug});
  engine.images(2, 0, {mug});
  const DetectionRecord record = engine.detections(2).at(0);
  constexpr int kUnusedSide = 1000;
  engine.edit([&](Database& database) {
    offer_view(database, record.sweep, {.stay = record.detection.stay, .side = kUnusedSide, .pixels = 100});
  });
  const auto views = [&] {
    return engine.ask().database().one<int>("SELECT count(*) FROM shape_views WHERE sweep = ?", record.sweep);
  };
  ASSERT_GT(views(), 0);
  engine.discard(2);
  EXPECT_EQ(views(), 0);
}

TEST_F(SecondThoughtsTest, ListThatIsDiscardedWhileItsMapMovesComesBackInTheRightPlace) {
  engine.list(0, "kitchen", {seen(1, 1, 10)});
  engine.list(2, "kitchen", {seen(6, 1, 10)});
  engine.discard(2);
  engine->wait(engine->move_map({"map", "map", hour(1), {}, Pose(Eigen::Translation3d(5, 0, 0))}, {}));
  engine.accept(2);
  EXPECT_NEAR(engine.detections(2).at(0).detection.position.x(), 1, 1e-9);
}

TEST_F(SecondThoughtsTest, NewPosesGiveTheAnswersOfASweepThatCameWithThem) {
  send_both(0, {});
  send_both(1, {mug}, {0.06, 0.04, 0});
  send_both(2, {mug, carton}, {1.5, 0.8, 0});
  send_both(3, {carton});
  ASSERT_EQ(state(2), SweepState::kHeld);
  for (RunningEngine* each : {&engine, &twin}) each->name("mug", 1);
  mend(1);
  mend(2);
  EXPECT_EQ(state(2), SweepState::kDone);
  engine.send(2, sim::room_name(0), sweep_of({mug, carton}, 2, {1.5, 0.8, 0}));
  expect_twins_story_to_last();
}

TEST_F(SecondThoughtsTest, NamesAndIdsMoveWithALocationsFirstSweep) {
  const Vec3 error(0.6, -0.3, 0);
  send_both(0, {}, error);
  send_both(1, {mug}, error);
  send_both(2, {mug}, error);
  for (RunningEngine* each : {&engine, &twin}) each->name("mug", 1);
  const std::string id = object_in(2);
  for (const double hours : {0, 1, 2}) mend(hours);
  EXPECT_EQ(object_in(2), id);
  expect_twins_story_to_last();
}

TEST_F(SecondThoughtsTest, NameOutlastsPosesThatGetItsSweepHeld) {
  send_both(0, {});
  for (const double hours : {1, 2}) send_both(hours, {mug});
  for (RunningEngine* each : {&engine, &twin}) each->name("mug", 1);
  auto lost = twins_poses(1);
  for (auto& pose : lost) pose = Eigen::Translation3d(1.5, 0.8, 0) * pose.value_or(Pose::Identity());
  engine->wait(engine->replace_poses(RunningEngine::id_of(1), lost));
  ASSERT_EQ(state(1), SweepState::kHeld);
  EXPECT_EQ(sightings_of("mug"), 1);
  mend(1);
  expect_twins_story_to_last();
}

TEST_F(SecondThoughtsTest, DiscardedSweepWithNewPosesIsJudgedAnewWhenItIsAccepted) {
  send_both(0, {});
  send_both(1, {mug}, {1.5, 0.8, 0});
  engine.discard(1);
  mend(1);
  EXPECT_EQ(state(1), SweepState::kDiscarded);
  engine.accept(1);
  expect_twins_story_to_last();
}

TEST_F(SecondThoughtsTest, LastWordHoldsWheneverItMeetsTheWorker) {
  send_both(0, {});
  send_both(1, {mug}, {0.05, 0, 0});
  engine.images(2, 0, {carton});
  send_both(3, {mug});
  const auto right = twins_poses(1);
  auto wrong = right;
  for (auto& pose : wrong) pose = Eigen::Translation3d(0, 0.08, 0) * pose.value_or(Pose::Identity());
  for (const int milliseconds : {0, 5, 20, 60, 150}) {
    const auto pause = [&] { std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds)); };
    engine->replace_poses(RunningEngine::id_of(1), wrong);
    pause();
    engine->replace_poses(RunningEngine::id_of(1), right);
    pause();
    engine.discard(2);
    ASSERT_EQ(story_of(engine), story_of(twin)) << milliseconds;
    engine->accept_sweep(RunningEngine::id_of(2));
  }
}

TEST_F(SecondThoughtsTest, RefusalsSayWhatCanBeDoneInstead) {
  send_both(0, {});
  auto poses = twins_poses(0);
  const auto replacing = [&](double hours) {
    return error_of([&] { engine->replace_poses(RunningEngine::id_of(hours), poses); });
  };
  poses[2].reset();
  EXPECT_THAT(replacing(0), HasSubstr("poses[2] is null"));
  poses.emplace_back();
  EXPECT_THAT(replacing(0), HasSubstr("poses has 7 items, but sweep \"at 0\" has 6 frames"));
  engine.list(1000, "kitchen", {});
  EXPECT_THAT(replacing(1000), HasSubstr("not a sweep of images"));
  EXPECT_THAT(replacing(0), AllOf(HasSubstr("sealed"), HasSubstr("maps move")));
  EXPECT_THAT(error_of([&] { engine.discard(0); }), AllOf(HasSubstr("forget --sweep"), HasSubstr("erase sweep")));
}

}  // namespace lastseen::test
