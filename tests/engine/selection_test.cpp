#include "engine/search/selection.h"

#include "storage/log/corrections.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {

/// Things are known by their x. Those at 1 and 2 come first; then those at 3 and, in the office, 12.
class SelectionTest : public testing::Test {
 protected:
  SelectionTest() {
    engine.list(0, "kitchen", {seen(1, 1, 10), seen(2, 1, 30)});
    for (const double hours : {1, 3, 5}) {
      engine.list(hours, "kitchen", {seen(1, 1, 10), seen(2, 1, 30), seen(3, 3, 50)});
      engine.list(hours + 1, "office", {seen(12, 1, 70)});
    }
  }

  std::vector<double> picked(const Selector& selector) {
    const Queries queries = engine.ask();
    std::vector<double> places;
    for (const ObjectId id : select_objects(queries, selector).objects)
      places.push_back(std::round(queries.belief().find(id)->likeliest().position.x()));
    return places;
  }
  std::int64_t forget(const Selector& selector) {
    const Selection selection = select_objects(engine.ask(), selector);
    return engine.settled(engine->forget(selection.objects));
  }
  std::size_t listed() { return engine.ask().belief().real_objects(); }

  RunningEngine engine;
};

TEST_F(SelectionTest, ConditionsCombine) {
  const Region left{{{0, 0}, {1.5, 0}, {1.5, 5}, {0, 5}}};
  EXPECT_THAT(picked({.sweep = "at 0"}), ElementsAre(1, 2));
  EXPECT_THAT(picked({.sweep = "at 1"}), ElementsAre(3));
  EXPECT_THAT(picked({.sweep = "at 3"}), IsEmpty());
  EXPECT_THAT(picked({.location = "kitchen"}), ElementsAre(1, 2, 3));
  EXPECT_THAT(picked({.sweep = "at 0", .location = "kitchen", .region = left}), ElementsAre(1));
  EXPECT_THAT(picked({.sweep = "at 0", .location = "office"}), IsEmpty());
  EXPECT_THAT(picked({.location = "office", .region = {.bottom = 0, .top = 1}}), ElementsAre(12));
  EXPECT_THAT(picked({.location = "office", .region = {.bottom = -1, .top = 0}}), IsEmpty());
}

TEST_F(SelectionTest, RegionIsOnTheNewestMap) {
  engine->wait(engine->move_map({"map", "new", {}, {}, Pose(Eigen::Translation3d(100, 0, 0))}, {}));
  EXPECT_THAT(picked({.location = "kitchen", .region = {{{102.5, 0}, {104, 0}, {104, 5}, {102.5, 5}}}}),
              ElementsAre(3));
}

TEST_F(SelectionTest, OneSureDetectionKeepsAnObject) {
  engine.edit([&](Database& database) {
    for (const auto& [hours, confidence] : {std::pair(2, 0.6), std::pair(4, 0.7), std::pair(6, 0.5)})
      database.run("UPDATE detections SET confidence = ? WHERE sweep = (SELECT number FROM sweeps WHERE id = ?)",
                   confidence, RunningEngine::id_of(hours));
  });
  EXPECT_THAT(picked({.confidence_below = 0.7}), IsEmpty());
  EXPECT_THAT(picked({.confidence_below = 0.71}), ElementsAre(12));
  EXPECT_THAT(picked({.confidence_below = 1}), ElementsAre(12));
}

TEST_F(SelectionTest, ThingThatWasTakenAwayWasFoundByTheSweepThatMissedIt) {
  engine.images(7, 0, {kRedMug.at(sim::table_spots()[1])});
  engine.images(8, 0, {});
  EXPECT_THAT(picked({.sweep = "at 7"}), IsEmpty());
  EXPECT_THAT(picked({.sweep = "at 8"}), SizeIs(1));
}

TEST_F(SelectionTest, NamedObjectsAreLeftUnlessAskedFor) {
  engine.name("mug", 0);
  EXPECT_THAT(picked({.sweep = "at 0"}), ElementsAre(2));
  EXPECT_EQ(select_objects(engine.ask(), {.sweep = "at 0"}).named_left, 1);
  EXPECT_THAT(picked({.sweep = "at 0", .named = true}), ElementsAre(1, 2));
  EXPECT_THAT(error_of([&] { picked({.named = true}); }), HasSubstr("at least one of"));
}

TEST_F(SelectionTest, NamedObjectIsNotForgottenInPlaceOfItsDouble) {
  engine.list(7, "hall", {seen(20, 1, 90)});
  engine.name("mug", 7);
  engine.list(8, "hall", {seen(20, 1, 90), seen(20.3, 1, 90)});
  for (const double hours : {9, 10}) engine.list(hours, "hall", {seen(20.3, 1, 90)});
  forget({.sweep = "at 8"});
  engine.discard(8);
  const Queries queries = engine.ask();
  EXPECT_EQ(queries.object("mug").likeliest().seen, hour(10));
}

TEST_F(SelectionTest, OneUndoBringsAllBackAfterARebuildOrPastTheHorizon) {
  for (const double later : {7, 1000}) {
    const std::int64_t correction = forget({.location = "kitchen"});
    engine.restart();
    engine->wait(engine->order(Job::kRebuild, 0));
    engine.list(later, "office", {seen(12, 1, 70)});
    EXPECT_EQ(listed(), 1);
    engine.undo(correction);
    EXPECT_EQ(listed(), 4);
  }
}

TEST_F(SelectionTest, ErasingAnObjectOrItsFirstSweepLeavesTheOthersForgotten) {
  const ObjectId erased = engine.detections(1).at(2).detection.stay;
  const std::int64_t correction = forget({.location = "kitchen"});
  engine->wait(engine->order(Job::kEraseObject, erased));
  engine->wait(engine->order(Job::kEraseSweep, engine.detections(0).at(0).sweep));
  EXPECT_EQ(listed(), 1);
  EXPECT_THAT(find_correction(engine.ask().database(), correction).value_or(CorrectionRecord()).objects, SizeIs(2));
  engine.undo(correction);
  EXPECT_EQ(listed(), 3);
}

}  // namespace lastseen::test
