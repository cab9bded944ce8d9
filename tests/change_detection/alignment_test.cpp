// Sweeps whose poses or cameras are a little wrong.

#include <numbers>

#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

class AlignmentTest : public testing::Test {
 protected:
  static sim::Rig turning() { return {.camera = table_rig().camera, .pans = 14, .tilts_degrees = {28}}; }

  static Pose error_about(const Vec3& eye, const Vec3& shift, double degrees) {
    return Eigen::Translation3d(eye + shift) * Eigen::AngleAxisd(degrees * std::numbers::pi / 180, Vec3::UnitZ()) *
           Eigen::Translation3d(-eye);
  }

  /// The carton arrives in a second sweep, each of whose frames is spoiled.
  Changes arrive(const std::function<void(int, sim::SimulatedFrame&)>& spoil) {
    room.sweep({}, turning());
    sim::SimulatedSweep sweep = take_sweep(0, {carton}, turning(), 7);
    for (int i = 0; i < std::ssize(sweep.frames); ++i) spoil(i, sweep.frames[i]);
    return room.take(sweep);
  }

  void expect_only_the_carton(const Changes& changes) const {
    ASSERT_THAT(changes.found, SizeIs(1));
    EXPECT_LT(room.error(changes.found[0].sightings[0], "carton"), 0.04);
    EXPECT_GT(changes.found[0].sightings[0].confidence, 0.8);
  }

  WatchedRoom room;
  const sim::Body carton = sim::box("carton", {0.2F, 0.25F, 0.2F}, {200, 40, 40}).at(on_table(4.2F, 2));
};

TEST_F(AlignmentTest, SweepThatIsThirtyCentimetresAndEightDegreesOffIsAlignedAndSaysSo) {
  const Pose error = error_about(turning().eye, {0.24, -0.18, 0}, 8);
  const Changes changes = arrive([&](int, sim::SimulatedFrame& frame) { frame.reported = error * frame.reported; });
  expect_only_the_carton(changes);
  EXPECT_EQ(changes.warnings.at(0).code, "poses_corrected");
  EXPECT_NEAR(changes.quality.offset_m, 0.3, 0.04);
  EXPECT_NEAR(changes.quality.offset_degrees, 8, 0.5);
  EXPECT_LT((changes.quality.aligned_from_given * error * turning().eye - turning().eye).norm(), 0.02);
}

TEST_F(AlignmentTest, PosesThatJumpInMidSweepAreAligned) {
  expect_only_the_carton(arrive([](int i, sim::SimulatedFrame& frame) {
    if (i < 7) frame.reported.pretranslate(Vec3(0.25, 0.15, 0));
  }));
}

TEST_F(AlignmentTest, FramesThatEachWobbleAreAligned) {
  Random random(3);
  expect_only_the_carton(arrive([&](int, sim::SimulatedFrame& frame) {
    const Vec3 shift = 0.03 * Vec3{random.normal(), random.normal(), 0}.normalized();
    frame.reported = error_about(turning().eye, shift, random.chance(0.5) ? 1 : -1) * frame.reported;
  }));
}

TEST_F(AlignmentTest, ImagesThatLagTheirPosesAreAlignedEvenInTheFirstSweep) {
  // At 40 degrees a second, 50 ms is 2 degrees, whose sign follows the way that the head turns.
  const auto lagging = [](const sim::Bodies& things, int seed) {
    sim::SimulatedSweep sweep = take_sweep(
        0, things, {.camera = table_rig().camera, .pans = 6, .arc_degrees = 120, .tilts_degrees = {25, 26}}, seed);
    for (std::size_t i = 0; i < sweep.frames.size(); ++i) {
      Pose& pose = sweep.frames[i].reported;
      pose = error_about(pose.translation(), Vec3::Zero(), (i < 6) == (seed == 1) ? 2 : -2) * pose;
    }
    return sweep;
  };
  room.take(lagging({}, 1));
  const Changes changes = room.take(lagging({carton}, 2));
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_LT(room.error(changes.found[0].sightings[0], "carton"), 0.1);
}

TEST_F(AlignmentTest, DepthThatIsTwoPercentLongIsScaled) {
  const Changes changes = arrive([](int, sim::SimulatedFrame& frame) {
    for (float& depth : frame.shot.depth.pixels) depth *= 1.02F;
  });
  expect_only_the_carton(changes);
  EXPECT_NEAR(changes.quality.depth_scale, 1 / 1.02, 0.005);
}

TEST_F(AlignmentTest, FrameThatFitsNowhereIsLeftOutAndCounted) {
  const Changes changes = arrive([](int i, sim::SimulatedFrame& frame) {
    if (i == 2) frame.reported.translate(Vec3(0, 0, 0.9));
  });
  expect_only_the_carton(changes);
  EXPECT_EQ(std::pair(changes.quality.frames_used, changes.quality.frames_left_out), std::pair(13, 1));
  EXPECT_EQ(changes.warnings.back().code, "frames_left_out");
}

TEST_F(AlignmentTest, ThingsThatAllMoveOneWayOnABareFloorDoNotDragTheSweepAlong) {
  const sim::Rig rig{.camera = table_rig().camera, .pans = 1, .heading_degrees = 90, .tilts_degrees = {60}};
  const auto boxes = [&](float shift) {
    const Point spot = Point(0, 0.75F + shift, 0) + Point(1, 1, 0).cwiseProduct(rig.eye.cast<float>());
    return sim::Bodies{carton.at(spot),
                       sim::box("tin", {0.1F, 0.1F, 0.15F}, {40, 160, 60}).at(spot + Point(0.25F, 0, 0))};
  };
  room.sweep(boxes(0), rig);
  const Changes changes = room.sweep(boxes(0.3F), rig);
  EXPECT_LT(changes.quality.offset_m, 0.03);
  EXPECT_THAT(changes.found, SizeIs(4));
}

TEST_F(AlignmentTest, QualityFollowsNoiseAndCoverage) {
  const SweepQuality first = room.sweep({}, turning()).quality;
  sim::Rig poor = table_rig();
  poor.noise = 3;
  const SweepQuality second = room.sweep({}, poor).quality;
  EXPECT_FALSE(first.overlap);
  EXPECT_GT(second.overlap.value_or(0), 0.7);
  EXPECT_GT(second.noise_m, 2 * first.noise_m);
  EXPECT_GT(second.smallest_m, first.smallest_m);
  EXPECT_LT(second.covered_m2, first.covered_m2);
}

}  // namespace lastseen::test
