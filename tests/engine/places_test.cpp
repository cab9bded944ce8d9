#include "tests/support/running_engine.h"

namespace lastseen::test {
namespace {

Polygon rectangle(double left, double right) { return {{left, 0}, {right, 0}, {right, 4}, {left, 4}}; }

sim::SimulatedSweep on_moved_map(const Pose& new_from_old, const sim::Bodies& things, int seed) {
  sim::SimulatedSweep sweep = take_sweep(0, things, table_rig(), seed);
  for (sim::SimulatedFrame& frame : sweep.frames) frame.reported = new_from_old * frame.reported;
  return sweep;
}

}  // namespace

class PlacesTest : public testing::Test {
 protected:
  Vec3 position_of(const std::string& name, double hours) {
    const Queries queries = site.ask();
    const Hypothesis best = queries.where(queries.object(name), hour(hours)).hypotheses.at(0);
    return queries.locations().at(best.location).map_from_local() * best.position;
  }
  std::size_t objects() { return site.ask().belief().real_objects(); }

  /// The same room from its west and its east end, as two locations. Both see its middle.
  void sweep_both(double hours, const sim::Bodies& things) {
    sim::Rig rig = table_rig();
    rig.eye = {1.2, 2.9, 1.5};
    site.send(hours, "west", take_sweep(0, things, rig, static_cast<int>(hours)));
    rig.eye = {4.5, 3.2, 1.5};
    rig.heading_degrees = 180;
    site.send(hours + 0.1, "east", take_sweep(0, things, rig, static_cast<int>(hours) + 100));
  }

  RunningEngine site;
  const sim::Body mug = kRedMug.at(on_table(4.1F, 1.6F));
  const sim::Body chair = sim::chair("chair", {40, 60, 190}).at({3, 3, 0});
  const sim::Body kit = sim::box("kit", {0.12F, 0.3F, 0.3F}, {30, 170, 60}).at({4.74F, 2, 1.1F});
};

TEST_F(PlacesTest, ObjectsMoveWithAMapThatShiftsEvenIfThatIsRecordedLate) {
  const Pose shift(Eigen::Translation3d(0.5, 0, 0));
  site.images(0, 0, {});
  site.images(1, 0, {mug});
  site.name("mug", 1);
  site.send(3, "kitchen", on_moved_map(shift, {mug}, 3));
  site->wait(site->move_map({"map", "map", hour(2), std::nullopt, shift}, std::nullopt));
  site.send(4, "kitchen", on_moved_map(shift, {mug}, 4));
  site.images(1.5, 0, {mug});  // Late, and in the old frame.
  EXPECT_EQ(objects(), 1U);
  EXPECT_NEAR(position_of("mug", 4).x(), 4.6, 0.05);
  EXPECT_EQ(site.detections(4).at(0).detection.stay, site.detections(1).at(0).detection.stay);
}

TEST_F(PlacesTest, UploadsOnTheOldMapAndTheNewStayRight) {
  const auto send = [&](double hours, const char* location, const char* map, const Json& detection) {
    const Json body{{"location", location},
                    {"map", map},
                    {"time", format_time(hour(hours))},
                    {"detections", Json::array({detection})}};
    site->wait(site->put_sweep(RunningEngine::id_of(hours), read_detection_upload(body.dump(), {})));
  };
  send(0, "hall", "old", seen(1, 2, 5));
  send(0.5, "den", "old", seen(11, 2, -20));
  site.name("mug", 0);
  site.name("lamp", 0.5);
  EXPECT_THAT(error_of([&] { send(1, "hall", "new", seen(98, 1, 5)); }), HasSubstr("maps move"));
  const Pose turned = Eigen::Translation3d(100, 0, 0) * Eigen::AngleAxisd(std::numbers::pi / 2, Vec3::UnitZ());
  site->move_map({"old", "new", std::nullopt, std::nullopt, turned}, "hall");
  send(1, "hall", "new", seen(98, 1, 5));
  send(2, "hall", "old", seen(1, 2, 5));
  EXPECT_EQ(objects(), 2U);
  EXPECT_LT((position_of("mug", 2) - Vec3(98, 1, 0.5)).norm(), 0.01);
  EXPECT_LT((position_of("lamp", 2) - Vec3(11, 2, 0.5)).norm(), 0.01);
}

TEST_F(PlacesTest, ChairSeenFromTwoLocationsIsOneObjectWhereTheOutlineHoldsIt) {
  sweep_both(0, {});
  sweep_both(2, {chair});
  site->put_outline("west", std::nullopt, rectangle(0, 2.4));
  site->wait(site->put_outline("east", std::nullopt, rectangle(2.4, 4.8)));
  site.name("chair", 2);
  sweep_both(4, {chair});
  ASSERT_THAT(site.detections(4.1), SizeIs(1));
  EXPECT_EQ(objects(), 1U);
  EXPECT_GT(site.chances("chair", 4.1)["east"], 0.99);
  EXPECT_THAT(site.ask().history(site.ask().object("chair")), SizeIs(1));
  sweep_both(6, {});
  EXPECT_LT(site.chances("chair", 6.1)["east"], 0.5);
}

TEST_F(PlacesTest, ChairThatNeverMovedIsOneObjectWhenBothFindItGone) {
  site->put_outline("east", std::nullopt, rectangle(2.4, 4.8));
  sweep_both(0, {chair});
  sweep_both(2, {chair});
  sweep_both(4, {});
  ASSERT_EQ(site.detections(2).size() + site.detections(2.1).size(), 2U);
  EXPECT_EQ(objects(), 1U);
}

TEST_F(PlacesTest, MergedLocationsShareTheirObjectsAndOldNamesKeepWorking) {
  sweep_both(0, {});
  sweep_both(2, {chair});
  site->merge_location("west", "east");
  site->wait(site->rename_location("east", "ward"));
  sweep_both(4, {chair});
  site.name("chair", 4);
  EXPECT_EQ(objects(), 1U);
  EXPECT_GT(site.chances("chair", 4.1)["ward"], 0.99);
  EXPECT_EQ(site.ask().location("west").name, "ward");
  site.list(5, "hall", {});
  EXPECT_THAT(error_of([&] { site->rename_location("hall", "east"); }), HasSubstr("merge"));
}

TEST_F(PlacesTest, WhatAppearsBeyondTheOutlineAsInAMirrorIsNoObject) {
  site->put_outline("kitchen", std::nullopt, rectangle(0, 3));
  site.images(0, 0, {});
  site.images(1, 0, {mug});
  EXPECT_THAT(site.detections(1), SizeIs(1));
  EXPECT_EQ(objects(), 0U);
}

TEST_F(PlacesTest, ThingPointedAtOnDayOneIsThereUntilItIsTaken) {
  const sim::SimulatedSweep first = take_sweep(0, {kit, mug}, table_rig(), 0);
  site.send(0, "kitchen", first);
  Eigen::AlignedBox2i pixels;
  const Image<int>& body = first.frames[1].shot.body;
  for (int i = 0; i < body.size(); ++i) {
    if (body[i] == 0) pixels.extend(Eigen::Vector2i(i % body.width, i / body.width));
  }
  site->point_at(
      {"kit", "at 0",
       FramePart{1, pixels.min().x() - 9, pixels.min().y() - 9, pixels.max().x() + 9, pixels.max().y() + 9}});
  site.settled(site->point_at({.name = "mug", .sweep = "at 0", .position = {4.1, 1.6, 0.75}, .size = {0.3, 0.3, 0.3}}));
  EXPECT_LT((position_of("kit", 0) - first.truth.at("kit")).norm(), 0.03);
  EXPECT_LT((position_of("mug", 0) - first.truth.at("mug")).norm(), 0.03);

  site.images(24, 0, {kit, mug});
  site.images(-1, 0, {kit, mug});  // The pointing must survive being redone.
  EXPECT_GT(site.chances("kit", 24)["kitchen"], 0.99);
  site.images(48, 0, {mug});
  EXPECT_LT(site.chances("kit", 48)["kitchen"], 0.3);
  EXPECT_THAT(site.events("kit"), ElementsAre(EventKind::kAppeared, EventKind::kMissing));
  EXPECT_EQ(objects(), 2U);
}

TEST_F(PlacesTest, PersonWhoStandsInOneSweepLeavesNoObject) {
  site.images(0, 0, {});
  site.images(1, 0, {sim::person().at({3.5F, 2.8F, 0})});
  ASSERT_THAT(site.detections(1), SizeIs(1));
  site.images(2, 0, {});
  EXPECT_EQ(objects(), 0U);
  EXPECT_THAT(list_events(site.ask().database(), {}, 0, 10), IsEmpty());
}

TEST_F(PlacesTest, ChairSeenFromItsOtherSideInAnotherRoomIsOneObjectWithOneMove) {
  site.images(0, 0, {});
  site.images(0.5, 1, {});
  site.images(2, 0, {chair.at({3.6F, 3, 0}, 0)});
  site.name("chair", 2);
  site.images(6, 0, {});
  site.images(6.5, 1, {chair.at({3.6F, 1, 0}, 3.1F)});
  EXPECT_EQ(objects(), 1U);
  EXPECT_THAT(site.events("chair"), ElementsAre(EventKind::kAppeared, EventKind::kMissing, EventKind::kJumped));
}

}  // namespace lastseen::test
