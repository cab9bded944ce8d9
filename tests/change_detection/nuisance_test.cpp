// What is seen, and is not a thing that came or went.

#include "change_detection/scoring/evidence.h"
#include "core/error.h"
#include "tests/support/checks.h"
#include "tests/support/watched_room.h"

namespace lastseen::test {

class NuisanceTest : public testing::Test {
 protected:
  static sim::SimulatedSweep lit(sim::SimulatedSweep sweep, const Eigen::Array3f& gain) {
    for (sim::SimulatedFrame& frame : sweep.frames) apply_gain(frame.shot.color, gain);
    return sweep;
  }

  /// Something of the robot's reaches into each frame from below, by this share of its height.
  static sim::SimulatedSweep with_arm(sim::SimulatedSweep sweep, int left, float reach, float depth) {
    for (sim::SimulatedFrame& frame : sweep.frames) {
      DepthImage& image = frame.shot.depth;
      for (int v = static_cast<int>((1 - reach) * static_cast<float>(image.height)); v < image.height; ++v) {
        for (int u = left; u < left + 40; ++u) {
          image(u, v) = depth + 0.001F * static_cast<float>(std::abs(u - left - 20));
          frame.shot.color(u, v) = {240, 120, 30};
        }
      }
    }
    return sweep;
  }

  WatchedRoom room;
  const sim::Body carton = sim::box("carton", {0.2F, 0.25F, 0.2F}, {40, 60, 190}).at(on_table(4.2F, 2));
};

TEST_F(NuisanceTest, DarkTintedOrGlaringLightEndsNoStay) {
  room.sweep({});
  room.sweep({carton});
  for (const Eigen::Array3f& gain :
       {Eigen::Array3f(0.04F, 0.04F, 0.04F), Eigen::Array3f(0.8F, 0.4F, 0.15F), Eigen::Array3f(4, 4, 4)}) {
    const Changes changes = room.take(lit(take_sweep(0, {carton}, table_rig(), 5), gain));
    EXPECT_THAT(changes.found, IsEmpty()) << gain.transpose();
    EXPECT_THAT(changes.confirmed, SizeIs(1)) << gain.transpose();
  }
}

TEST_F(NuisanceTest, ThingIsDescribedInTheUsualLightOrWithoutColor) {
  room.sweep({});
  const auto colors_in = [&](const Eigen::Array3f& gain) {
    const Changes changes = room.take(lit(take_sweep(0, {carton}, table_rig(), 5), gain));
    room.sweep({});
    Tone tone;
    for (const Rgb& color : changes.found.at(0).specimen.colors) tone.add(color);
    return tone;
  };
  const Tone by_day = colors_in({1, 1, 1});
  EXPECT_LT(by_day.distance(colors_in({0.8F, 0.45F, 0.25F})).value_or(9), 0.5);
  EXPECT_FALSE(by_day.distance(colors_in({0.04F, 0.04F, 0.04F})));
}

TEST_F(NuisanceTest, OwnArmIsFoundByItselfWhereverItRests) {
  const sim::Rig rig{.camera = table_rig().camera, .pans = 8, .tilts_degrees = {25}};
  room.take(with_arm(take_sweep(0, {}, rig, 1), 60, 0.3F, 0.55F));
  const Changes changes = room.take(with_arm(take_sweep(0, {carton}, rig, 2), 200, 0.25F, 0.7F));
  EXPECT_THAT(changes.key_frames[0].mask, testing::Not(IsEmpty()));
  ASSERT_THAT(changes.found, SizeIs(1));
  EXPECT_LT(room.error(changes.found[0].sightings[0], "carton"), 0.04);
  EXPECT_THAT(room.sweep({carton}, rig).key_frames[0].mask, IsEmpty());
}

TEST_F(NuisanceTest, ArmBeforeAStillCameraIsLeftOutByAMaskOrALeastRange) {
  sim::Rig still = table_rig();
  still.pans = 1;
  still.parking_m = 0;
  const auto proposed = [&](const ChangeOptions& options) {
    WatchedRoom fresh;
    fresh.options = options;
    fresh.sweep({}, still);
    return fresh.take(with_arm(take_sweep(0, {}, still, 2), 20, 0.3F, 0.6F)).candidates.size();
  };
  EXPECT_GT(proposed({}), 0U);
  EXPECT_EQ(proposed({.min_range_m = 0.7}), 0U);
  EXPECT_EQ(proposed({.mask = "0.9,0,1,0.1; 0, 0.65, 0.25, 1;"}), 0U);
  for (const char* mask : {"0,0,1", "0,400,200,480", "0.5,0,0.2,1", "0,0,1,1,1", "left"})
    EXPECT_THROW(ChangeOptions{.mask = mask}.masked_parts(), Error) << mask;
}

TEST_F(NuisanceTest, ReflectionBeneathTheFloorIsNoThing) {
  const sim::Rig rig{
      .camera = table_rig().camera, .pans = 5, .arc_degrees = 40, .heading_degrees = 90, .tilts_degrees = {50}};
  // In one frame of the first sweep, part of the floor gives the depth of a mirror image, which the rest see as floor.
  sim::SimulatedSweep glossy = take_sweep(0, {}, rig, 1);
  for (int v = 100; v < 140; ++v) {
    for (int u = 140; u < 180; ++u) glossy.frames[2].shot.depth(u, v) += 0.5F;
  }
  const SurfelMap floor(room.sweep({}, rig).memory.surfels);
  const View view(
      {.frame = {.camera = rig.camera}, .local_from_camera = room.take(glossy).key_frames[2].local_from_camera},
      std::make_shared<RangeImage>(reduce_depth(glossy.frames[2].shot.depth, 1)));
  EXPECT_TRUE(is_beneath_floor(Segment::from_pixels(view, {120 * 320 + 160}, {}), floor));
  EXPECT_FALSE(is_beneath_floor(Segment::from_pixels(view, {120 * 320 + 100}, {}), floor));
  EXPECT_THAT(room.sweep({}, rig).found, IsEmpty());
}

TEST_F(NuisanceTest, SpotThatFlickersNeedsMoreEvidenceEachTime) {
  // A thing that shows in depth and not in colour, as glass does from some angles.
  const auto ghostly = [&](int seed) {
    sim::SimulatedSweep sweep = take_sweep(0, {carton}, table_rig(), seed);
    const sim::SimulatedSweep bare = take_sweep(0, {}, table_rig(), seed);
    for (std::size_t i = 0; i < sweep.frames.size(); ++i) sweep.frames[i].shot.color = bare.frames[i].shot.color;
    return sweep;
  };
  room.options.min_confidence = 1;
  std::vector<float> confidences;
  for (int visit = 0; visit < 3; ++visit) {
    room.take(take_sweep(0, {}, table_rig(), 1));
    const Changes changes = room.take(ghostly(2));
    confidences.push_back(confidence_of(changes.candidates.at(0).evidence, fitted_weights()));
  }
  EXPECT_LT(confidences[1], confidences[0]);
  EXPECT_LT(confidences[2], confidences[1]);
}

}  // namespace lastseen::test
