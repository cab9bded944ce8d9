#include "perception/motion/boxes/boxes.h"

#include <gtest/gtest.h>

#include <numbers>

#include "core/random.h"
#include "tools/simulator/traffic.h"

namespace lastseen {
namespace {

/// A camera at the origin that looks along x, at 10 Hz, with the boxes that `seen` gives for each frame.
std::vector<Trajectory> boxes_followed(int frames, const std::function<std::vector<FoundBox>(int)>& seen) {
  Pose pose = Pose::Identity();
  pose.linear() << 0, 0, 1, -1, 0, 0, 0, -1, 0;
  Clip clip{.camera = {640, 480, 500, 500, 320, 240}};
  Random random(1);
  for (int frame = 0; frame < frames; ++frame) {
    clip.frames.push_back({.seconds = frame / 10.0, .boxes = seen(frame)});
    for (FoundBox& found : clip.frames.back().boxes)
      found.box.position += Vec3{random.normal(0.05), random.normal(0.02), random.normal(0.02)};
  }
  return track_boxes(clip, CameraPath(frames, pose), {});
}

FoundBox chair_at(double y, double yaw = 0.3) { return {"chair", 0.8, {{4, y, 0}, {0.5, 0.5, 0.9}, yaw}}; }

TEST(Cuboids, GeneralisedIouFallsFromOneWithDistanceAndTurning) {
  const Cuboid box{{1e6, 2, 3}, {2, 1, 1}, 0};
  EXPECT_NEAR(generalised_iou(box, box), 1, 1e-9);
  EXPECT_NEAR(generalised_iou(box, {box.position + Vec3(1, 0, 0), box.size, 0}), 1.0 / 3, 1e-9);
  EXPECT_NEAR(generalised_iou(box, {box.position + Vec3(0, 0, 3), box.size, 0}), -0.5, 1e-9);
  EXPECT_NEAR(generalised_iou(box, {box.position, box.size, std::numbers::pi / 2}), 1.0 / 3 - 0.5 / 3.5, 1e-9);
}

TEST(Boxes, ThingAtRestOutlastsALongOcclusion) {
  const FoundBox screen{"screen", 0.9, {{2, 0, 0}, {0.2, 1, 1.5}, 0}};
  const auto tracks =
      boxes_followed(140, [&](int frame) { return std::vector{frame < 20 || frame >= 120 ? chair_at(0) : screen}; });
  ASSERT_EQ(tracks.size(), 2);
  const Trajectory& chair = *std::ranges::find(tracks, "chair", &Trajectory::label);
  EXPECT_EQ(chair.states.size(), 140);
  EXPECT_FALSE(chair.vanished);
  EXPECT_TRUE(std::ranges::none_of(chair.states, &ObjectState::moving));
}

TEST(Boxes, ThingThatShouldHaveBeenSeenHasVanished) {
  const auto tracks =
      boxes_followed(80, [](int frame) { return std::vector<FoundBox>(frame < 20 ? 1 : 0, chair_at(0)); });
  ASSERT_EQ(tracks.size(), 1);
  EXPECT_TRUE(tracks[0].vanished);
  EXPECT_EQ(tracks[0].states.back().frame, 19);
}

TEST(Boxes, RestsAndMotionOfOneThingAreToldApart) {
  const auto tracks =
      boxes_followed(120, [](int frame) { return std::vector{chair_at(std::clamp(frame - 60, -20, 20) * 0.05)}; });
  ASSERT_EQ(tracks.size(), 1);
  const std::vector<ObjectState>& states = tracks[0].states;
  EXPECT_FALSE(states[15].moving);
  EXPECT_NEAR(states[60].velocity.y(), 0.5, 0.08);
  EXPECT_FALSE(states.back().moving);
  EXPECT_NEAR(states.back().box.position.y(), 1, 0.03);
}

TEST(Boxes, ReversedBoxesDoNotTurnAThingRound) {
  const auto tracks = boxes_followed(
      30, [](int frame) { return std::vector{chair_at(0, frame % 4 == 0 ? 2.5 - std::numbers::pi : 2.5)}; });
  for (const ObjectState& state : tracks.at(0).states) EXPECT_NEAR(state.box.yaw, 2.5, 1e-6);
}

TEST(Boxes, FlickerIsNotConfirmed) {
  EXPECT_TRUE(
      boxes_followed(30, [](int frame) { return std::vector<FoundBox>(frame / 2 == 5 ? 1 : 0, chair_at(0)); }).empty());
}

TEST(Boxes, HindsightBeatsTheFilterInTraffic) {
  const sim::Traffic traffic = sim::drive_through_traffic(11, 200);
  sim::TrafficScore causal;
  sim::TrafficScore smoothed;
  causal.add(traffic, track_boxes(traffic.clip, traffic.path, {.hindsight = false}));
  smoothed.add(traffic, track_boxes(traffic.clip, traffic.path, {}));
  EXPECT_GT(smoothed.mota(), std::max(0.95, causal.mota()));
  EXPECT_LT(smoothed.metres / smoothed.matches, 0.6 * causal.metres / causal.matches);
}

}  // namespace

}  // namespace lastseen
