// What real robots and real rooms do to change detection.

#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {
namespace {

std::vector<Source> sources_of(const Changes& changes) {
  std::vector<Source> sources;
  for (const NewStay& stay : changes.found) sources.push_back(stay.sightings.front().source);
  return sources;
}

sim::Rig all_round() {
  sim::Rig rig = table_rig();
  rig.pans = 9;
  rig.arc_degrees = 360;
  return rig;
}

/// Close to the table, where three centimetres are well above the noise.
sim::Rig close_up() {
  sim::Rig rig = table_rig();
  rig.eye = {3.2, 2, 1.4};
  rig.parking_m = 0.01;
  return rig;
}

sim::Body carton(Rgb color, const Point& size = {0.2F, 0.26F, 0.16F}) {
  return sim::box("carton", size, color).at(on_table(4.1F, 2));
}

constexpr Rgb kBlue{40, 60, 190};
constexpr Rgb kOrange{230, 120, 20};
const auto kBothWays = UnorderedElementsAre(Source::kForward, Source::kBackward);

}  // namespace

class FieldTest : public testing::Test {
 protected:
  WatchedRoom room;
  const sim::Body mug = kRedMug.at(on_table(4.2F, 1.7F));
};

TEST_F(FieldTest, PosesOffByTenCentimetresAndThreeDegreesShowNoChangeAndMisplaceNothing) {
  sim::Rig lost = all_round();
  lost.drift_m = {0.08, -0.06, 0};
  lost.drift_degrees = 3;
  room.sweep({}, all_round());
  EXPECT_THAT(room.sweep({}, lost).found, IsEmpty());
  const Changes changes = room.sweep({mug}, lost);
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_LT(room.error(changes.found[0].sightings[0], "mug"), 0.03);
}

TEST_F(FieldTest, FrameDoesNotCreepAndMemoryStaysFlatAsTheRobotDrifts) {
  sim::Rig rig = all_round();
  rig.camera = rig.camera.reduced(2);
  rig.pans = 7;
  std::vector<Changes> all;
  for (int i = 0; i < 60; ++i) {
    rig.drift_m.x() = 0.002 * i;
    all.push_back(room.sweep({}, rig));
    ASSERT_THAT(all.back().found, IsEmpty());
  }
  const KeyFrame& last = all.back().key_frames.front();
  const Vec3 truth = last.frame.map_from_camera.translation() - rig.drift_m;
  EXPECT_LT((all.back().memory.origin + last.local_from_camera.translation().cast<double>() - truth).norm(), 0.02);
  EXPECT_LT(all[59].memory.frames.size() + all[59].memory.surfels.size() / 100.0,
            1.3 * (all[29].memory.frames.size() + all[29].memory.surfels.size() / 100.0));
}

TEST_F(FieldTest, LoneTableTopIsNotSlidToMakeAPushedBoxFit) {
  sim::Rig rig = close_up();
  rig.eye = {3.9, 2, 1.45};
  rig.pans = 1;
  rig.tilts_degrees = {68};
  rig.camera.fx = rig.camera.fy = 400;
  rig.parking_m = 0;
  room.sweep({carton(kBlue, {0.12F, 0.12F, 0.1F})}, rig);
  const Changes changes = room.sweep({carton(kBlue, {0.12F, 0.12F, 0.1F}).at(on_table(4.16F, 2.05F))}, rig);
  EXPECT_THAT(sources_of(changes), kBothWays);
  EXPECT_LT(changes.key_frames[0].local_from_camera.translation().norm(), 0.005);
}

TEST_F(FieldTest, NoisySensorIsMeasuredAndShowsNoPhantoms) {
  for (const char* sensor : {"structured_light", "stereo", "time_of_flight"}) {
    WatchedRoom noisy;
    noisy.options.sensor = sensor;
    sim::Rig rig = table_rig();
    rig.noise = 3;
    noisy.sweep({}, rig);
    const Changes changes = noisy.sweep({carton(kBlue)}, rig);
    EXPECT_THAT(changes.found, SizeIs(1)) << sensor;
    EXPECT_GT(changes.key_frames[0].noise.at(2), 2 * Noise::nominal("structured_light").at(2)) << sensor;
  }
}

TEST_F(FieldTest, MugAtTwoAndAHalfMetresIsFound) {
  sim::Rig rig = table_rig();
  rig.camera = sim::Rig().camera;
  rig.eye.x() = 1.8;
  room.sweep({}, rig);
  EXPECT_THAT(room.sweep({mug}, rig).found, SizeIs(1));
}

TEST_F(FieldTest, ChairWithThinLegsIsOneFromAnySide) {
  room.sweep({}, all_round());
  for (int side = 0; side < 6; ++side) {
    const Changes changes = room.sweep(
        {sim::chair("chair", kBlue).at(sim::floor_spots()[side], 1.1F * static_cast<float>(side))}, all_round());
    ASSERT_THAT(changes.found, SizeIs(1)) << side;
    EXPECT_GT(changes.found[0].sightings[0].size.z(), 0.7);
  }
}

TEST_F(FieldTest, BoxNudgedByThreeCentimetresIsTheWholeBox) {
  for (const Point& nudge : {Point(-0.03F, 0, 0), Point(0.03F, 0, 0), Point(0, 0.03F, 0)}) {
    WatchedRoom fresh;
    sim::Body box = carton(kBlue);
    fresh.sweep({box}, close_up());
    box.position += nudge;
    const Changes first = fresh.sweep({box}, close_up());
    EXPECT_THAT(sources_of(first), kBothWays) << nudge.transpose();
    box.position += nudge;
    const Changes second = fresh.sweep({box}, close_up());
    EXPECT_THAT(second.coverage.ended, SizeIs(1)) << nudge.transpose();
    EXPECT_THAT(sources_of(second), ElementsAre(Source::kForward)) << nudge.transpose();
    for (const Changes* changes : {&first, &second}) {
      for (const NewStay& stay : changes->found)
        EXPECT_GT(stay.sightings[0].size.head<2>().minCoeff(), 0.17) << nudge.transpose();
    }
  }
}

TEST_F(FieldTest, ThingsThatTouchAreTwoByColorByShapeOrByHistory) {
  const sim::Body left = carton(kBlue).at(on_table(4.1F, 2.13F));
  const sim::Body can{"can", {{sim::Solid::kCylinder, {0, 0, 0.08F}, {0.06F, 0.06F, 0.08F}}}, kBlue};
  const auto count = [](const sim::Bodies& before, const sim::Bodies& after) {
    WatchedRoom fresh;
    fresh.sweep({}, close_up());
    fresh.sweep(before, close_up());
    const Changes changes = fresh.sweep(after, close_up());
    return changes.found.size() + changes.confirmed.size();
  };
  EXPECT_EQ(count({}, {left, carton(kOrange).at(on_table(4.1F, 1.87F))}), 2U);
  EXPECT_EQ(count({}, {can.at(on_table(4.1F, 1.94F)), can.at(on_table(4.1F, 2.06F))}), 2U);
  EXPECT_EQ(count({left}, {left, carton(kBlue).at(on_table(4.1F, 1.87F))}), 2U);
  EXPECT_EQ(count({}, {left, carton(kBlue).at(on_table(4.1F, 1.87F))}), 1U);
}

TEST_F(FieldTest, SwapIsTwoChangesAndLightIsNone) {
  sim::Rig dim = close_up();
  dim.light = 0.45F;
  room.sweep({}, close_up());
  room.sweep({carton(kBlue)}, close_up());
  const Changes darker = room.sweep({carton(kBlue)}, dim);
  EXPECT_THAT(darker.found, IsEmpty());
  EXPECT_THAT(darker.confirmed, SizeIs(1));
  const Changes swapped = room.sweep({carton(kOrange)}, close_up());
  EXPECT_THAT(swapped.coverage.ended, SizeIs(1));
  EXPECT_THAT(sources_of(swapped), ElementsAre(Source::kForward));
}

TEST_F(FieldTest, SwapForALargerOrSmallerThingIsTwoChanges) {
  const sim::Body small = carton(kOrange, {0.12F, 0.16F, 0.11F});
  room.sweep({small}, close_up());
  EXPECT_THAT(sources_of(room.sweep({carton(kBlue)}, close_up())), kBothWays);
  WatchedRoom other;
  other.sweep({carton(kBlue)}, close_up());
  EXPECT_THAT(sources_of(other.sweep({small}, close_up())), kBothWays);
}

TEST_F(FieldTest, PasserByIsNoChangeAndEndsNoStay) {
  sim::Rig busy = all_round();
  busy.passer_by = true;
  room.sweep({}, busy);
  EXPECT_THAT(room.sweep({mug}, all_round()).found, SizeIs(1));
  for (int i = 0; i < 5; ++i) {
    const Changes changes = room.sweep({mug}, busy);
    EXPECT_THAT(changes.found, IsEmpty()) << i;
    EXPECT_THAT(changes.coverage.ended, IsEmpty());
  }
}

TEST_F(FieldTest, DoorsAndDrawersAreNoObjects) {
  const Rgb wood{150, 110, 70};
  const sim::Body chest = sim::box("chest", {1.3F, 0.4F, 1.4F}, wood).at({3.4F, 3.8F, 0});
  const sim::Body door{"door", {{sim::Solid::kBox, {0.4F, 0, 1}, {0.4F, 0.02F, 1}}}, kBlue};
  const sim::Body flap{"flap", {{sim::Solid::kBox, {0.2F, 0, 0}, {0.2F, 0.01F, 0.25F}}}, wood};
  for (const float open : {0.0F, 0.6F, 1.3F, 0.0F}) {
    const sim::Bodies things{chest, door.at({2.6F, 0.03F, 0}, open), flap.at({2.85F, 3.6F, 1.05F}, -open),
                             sim::box("drawer", {0.45F, 0.38F, 0.16F}, wood).at({3.65F, 3.8F - 0.2F * open, 0.5F})};
    for (const NewStay& stay : room.sweep(things, all_round()).found) {
      ADD_FAILURE() << "opened by " << open << ", there is a change at " << stay.sightings[0].position.transpose()
                    << " of size " << stay.sightings[0].size.transpose();
    }
  }
}

}  // namespace lastseen::test
