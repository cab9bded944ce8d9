#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

class DetectorTest : public testing::Test {
 protected:
  /// Shows the mug arriving, and returns its stay.
  StayId put_mug_down() {
    room.sweep({});
    return room.sweep({mug}).found.at(0).id;
  }

  WatchedRoom room;
  const sim::Body mug = kRedMug.at(on_table(4.3F, 2));
  const sim::Body screen = sim::box("screen", {0.05F, 0.5F, 0.45F}, {30, 30, 160}).at(on_table(3.95F, 2));
};

TEST_F(DetectorTest, UnchangedRoomShowsNothing) {
  room.sweep({mug});
  EXPECT_THAT(room.sweep({mug}).found, IsEmpty());
}

TEST_F(DetectorTest, NewMugIsForwardWithPointsBoxAndPicture) {
  room.sweep({});
  const Changes changes = room.sweep({mug});
  ASSERT_THAT(changes.found, SizeIs(1));
  const NewStay& stay = changes.found[0];
  EXPECT_EQ(stay.sightings.at(0).source, Source::kForward);
  EXPECT_LT(room.error(stay.sightings[0], "mug"), 0.03);
  EXPECT_NEAR(stay.sightings[0].size.z(), 0.09, 0.04);
  EXPECT_GT(stay.specimen.points.size(), 20U);
  const ColorImage& picture = stay.specimen.picture;
  EXPECT_GT(picture(picture.width / 2, picture.height / 2)[0], 3 * picture(picture.width / 2, picture.height / 2)[1]);
}

TEST_F(DetectorTest, MugThatStaysIsPropagatedUntilItIsTaken) {
  const StayId stay = put_mug_down();
  const Changes again = room.sweep({mug});
  EXPECT_THAT(again.found, IsEmpty());
  ASSERT_THAT(again.confirmed, SizeIs(1));
  EXPECT_EQ(again.confirmed[0].first, stay);
  const Changes taken = room.sweep({});
  EXPECT_THAT(taken.coverage.ended, ElementsAre(stay));
  EXPECT_THAT(taken.found, IsEmpty());
}

TEST_F(DetectorTest, MugThatWasAlwaysThereIsFoundBackwardInEverySweepThatShowedIt) {
  room.sweep({mug});
  room.sweep({mug, screen});
  room.sweep({mug});
  const Changes changes = room.sweep({});
  ASSERT_THAT(changes.found, SizeIs(1));
  const std::vector<StaySighting>& sightings = changes.found[0].sightings;
  ASSERT_THAT(sightings, SizeIs(2));
  EXPECT_EQ(std::pair(sightings[0].sweep, sightings[0].source), std::pair(SweepNumber{2}, Source::kBackward));
  EXPECT_EQ(std::pair(sightings[1].sweep, sightings[1].source), std::pair(SweepNumber{0}, Source::kPropagated));
  EXPECT_LT(room.error(sightings[1], "mug"), 0.03);
}

TEST_F(DetectorTest, OnlineModeNeverLooksBack) {
  room.options.online = true;
  room.sweep({mug});
  const Changes changes = room.sweep({kRedMug.at(on_table(4.1F, 1.5F))});
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_EQ(changes.found[0].sightings[0].source, Source::kForward);
}

TEST_F(DetectorTest, HiddenMugIsNeitherSeenNorGoneAndItsStaySurvives) {
  const StayId stay = put_mug_down();
  const Changes hidden = room.sweep({mug, screen});
  EXPECT_THAT(hidden.confirmed, IsEmpty());
  EXPECT_THAT(hidden.coverage.ended, IsEmpty());
  const Changes revealed = room.sweep({mug});
  EXPECT_THAT(revealed.found, IsEmpty());
  ASSERT_THAT(revealed.confirmed, SizeIs(1));
  EXPECT_EQ(revealed.confirmed[0].first, stay);
}

TEST_F(DetectorTest, MugOutOfViewIsNotGone) {
  put_mug_down();
  sim::Rig facing_away = table_rig();
  facing_away.heading_degrees = 180;
  const Changes changes = room.sweep({}, facing_away);
  EXPECT_THAT(changes.coverage.ended, IsEmpty());
  EXPECT_FALSE(contains(changes.coverage.seen, {4.3, 2}));
}

TEST_F(DetectorTest, EachPartIsComparedWithTheLastSweepThatSawIt) {
  sim::Rig facing_away = table_rig();
  facing_away.heading_degrees = 180;
  room.sweep({});
  room.sweep({}, facing_away);
  room.sweep({}, facing_away);
  EXPECT_THAT(room.sweep({mug}).found, SizeIs(1));
}

TEST_F(DetectorTest, MugPutDownBehindAScreenIsFoundWhenTheScreenGoes) {
  room.sweep({});
  room.sweep({screen});
  const Changes changes = room.sweep({mug});
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_LT(room.error(changes.found[0].sightings[0], "mug"), 0.03);
}

TEST_F(DetectorTest, WorksWithoutColor) {
  const auto grey = [](const sim::Bodies& things, int seed) {
    sim::SimulatedSweep sweep = take_sweep(0, things, table_rig(), seed);
    for (sim::SimulatedFrame& frame : sweep.frames) frame.shot.color = {};
    return sweep;
  };
  room.take(grey({}, 1));
  const Changes changes = room.take(grey({mug}, 2));
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_THAT(changes.found[0].specimen.colors, IsEmpty());
}

TEST_F(DetectorTest, BlankDepthSaysWhyAndEndsNothing) {
  put_mug_down();
  sim::SimulatedSweep blank = take_sweep(0, {}, table_rig(), 9);
  for (sim::SimulatedFrame& frame : blank.frames) std::ranges::fill(frame.shot.depth.pixels, 0);
  const Changes changes = room.take(blank);
  EXPECT_EQ(changes.warnings.at(0).code, "no_depth");
  EXPECT_THAT(changes.coverage.ended, IsEmpty());
  EXPECT_THAT(room.sweep({mug}).confirmed, SizeIs(1));
}

}  // namespace lastseen::test
