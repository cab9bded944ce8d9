#include "perception/motion/lifting/lifting.h"

#include <gmock/gmock.h>

#include <numbers>

#include "core/error.h"
#include "perception/motion/lifting/box_inference.h"
#include "perception/motion/lifting/reunion.h"
#include "tests/perception/staged_rectangles.h"

namespace lastseen {
namespace {

Cuboid usual_box(const char* label, double x, double y, double yaw, double scale = 1) {
  const Vec3 size = scale * object_kind(label).size;
  return {{x, y, size.z() / 2}, size, yaw};
}

Pose dashboard_standing(double /*seconds*/) { return staged_camera({0, 0, 1.6}); }
Pose dashboard_driving(double seconds) { return staged_camera({5 * seconds, 0, 1.6}); }
Pose robot_passing(double seconds) {
  return staged_camera({0.1 * seconds, 0.4 * seconds - 0.8, 1.4}, -0.05 * seconds, 0.45);
}

int moving_states(const Trajectory& trajectory) {
  return static_cast<int>(std::ranges::count_if(trajectory.states, &ObjectState::moving));
}

TEST(ObjectKinds, LabelsIgnoreCaseAndShareSynonyms) {
  EXPECT_EQ(object_kind(" Dining_Table").name, "dining table");
  EXPECT_EQ(object_kind("MUG").name, object_kind("cup").name);
  EXPECT_TRUE(object_kind("forklift").vehicle);
  EXPECT_TRUE(object_kind("Pedestrian").moves_itself);
  EXPECT_FALSE(object_kind("chair").moves_itself);
  EXPECT_FALSE(object_kind("gizmo").tells_range());
}

TEST(Lifting, OneRectangleWithAViewpointGivesTheBoxEvenIfAnEdgeIsCut) {
  const Pose pose = staged_camera({0, 0, 3}, 0.1, 0.2);
  for (const double y : {-2.0, 12.0}) {
    const Cuboid truth = usual_box("car", 12, y, 0.7);
    Rectangle rectangle = StagedClip::outline(pose, truth).value_or(Rectangle{});
    rectangle.viewpoint = truth.yaw - std::atan2(y, 12);
    const Clip clip{.camera = StagedClip::kCamera, .frames = {{.rectangles = {rectangle}}}};
    const RectangleView view = rectangle_views(clip, 0, pose, {}, 1).at(0);
    EXPECT_EQ(view.cut[0], y > 0);
    const Cuboid box = box_from_rectangle(view, truth.size);
    EXPECT_LT((box.position - truth.position).norm(), 0.1);
    EXPECT_NEAR(box.yaw, truth.yaw, 0.02);
  }
}

TEST(Lifting, OneCameraTriangulatesRestingThingsOfUnusualOrUnknownSize) {
  StagedClip staged{.camera = robot_passing,
                    .things = {staged_at_rest("mug", {{1.4, 0, 0.81}, {0.13, 0.1, 0.125}, 1}),
                               staged_at_rest("chair", usual_box("chair", 3.5, 1, 2, 0.85)),
                               staged_at_rest("gizmo", {{2.5, -1, 0.1}, {0.3, 0.15, 0.2}, 0.4})},
                    .frames = 120,
                    .rate = 30,
                    .noise_px = 2};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 3);
  for (const Trajectory& trajectory : lifted.trajectories) {
    const auto thing = std::ranges::find(staged.things, trajectory.label, &StagedThing::label);
    EXPECT_LT(staged.worst_error(trajectory, thing - staged.things.begin()), 0.05) << trajectory.label;
    EXPECT_EQ(moving_states(trajectory), 0) << trajectory.label;
    EXPECT_EQ(trajectory.states.front().box.position, trajectory.states.back().box.position);
    EXPECT_EQ(trajectory.states.front().velocity, Vec3::Zero());
  }
}

TEST(Lifting, AnUnknownThingWithoutDepthOrParallaxIsWarnedAboutAndNotPlaced) {
  StagedClip still{.camera = dashboard_standing, .things = {staged_at_rest("gizmo", usual_box("car", 12, 1, 0))}};
  StagedClip escort{.camera = dashboard_driving, .things = {staged_travelling("gizmo", usual_box("car", 12, 3, 0), 5)}};
  for (const Lifted& lifted : {still.shoot().lift(), escort.shoot().lift()}) {
    EXPECT_TRUE(lifted.trajectories.empty());
    ASSERT_EQ(lifted.warnings.size(), 1);
    EXPECT_THAT(lifted.warnings[0].detail, testing::HasSubstr("gizmo"));
  }
}

TEST(Lifting, DepthPlacesAnOversizedOrUnknownThingDespiteBackgroundAndOccluders) {
  for (const char* label : {"car", "gizmo"}) {
    StagedClip staged{.camera = dashboard_driving,
                      .things = {staged_travelling(label, usual_box("car", 15, 3, 0, 1.25), 6)},
                      .stereo = true};
    const Lifted lifted = staged.shoot().lift();
    ASSERT_EQ(lifted.trajectories.size(), 1) << label;
    EXPECT_LT(staged.worst_error(lifted.trajectories[0]), label[0] == 'c' ? 0.4 : 2) << label;
    EXPECT_EQ(moving_states(lifted.trajectories[0]), staged.frames) << label;
  }
}

TEST(Lifting, ATurningCarHeadsTheWayItGoes) {
  const auto turning = [](double seconds) {
    return usual_box("car", 14 + 25 * std::sin(0.25 * seconds), 22 - 25 * std::cos(0.25 * seconds), 0.25 * seconds);
  };
  StagedClip staged{.camera = dashboard_driving, .things = {{"car", turning}}};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 1);
  for (const ObjectState& state : lifted.trajectories[0].states) {
    EXPECT_NEAR(state.box.yaw, turning(state.frame / staged.rate).yaw, 0.1);
    EXPECT_NEAR(state.velocity.norm(), 6.25, 0.6);
  }
}

TEST(Lifting, ACarThatWaitsAndDrivesOffRestsOnlyWhileItWaits) {
  const auto leaving = [](double seconds) {
    return usual_box("car", 10 + std::pow(std::max(0.0, seconds - 3), 2), 3, 0);
  };
  StagedClip staged{.camera = dashboard_standing, .things = {{"car", leaving}}, .frames = 65};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 1);
  const std::vector<ObjectState>& states = lifted.trajectories[0].states;
  for (int i = 0; i < 27; ++i) {
    EXPECT_FALSE(states[i].moving);
    EXPECT_EQ(states[i].box.position, states[0].box.position);
  }
  for (int i = 36; i < staged.frames; ++i) EXPECT_TRUE(states[i].moving);
}

TEST(Lifting, AMugThatIsMovedRestsBeforeAndAfter) {
  const auto moved = [](double seconds) {
    return Cuboid{{1.6, -0.2 + 0.4 * std::clamp(seconds - 2, 0.0, 1.0), 0.8}, 1.15 * object_kind("mug").size, 0.3};
  };
  StagedClip staged{.camera = robot_passing, .things = {{"mug", moved}}, .frames = 75, .rate = 15};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 1);
  const std::vector<ObjectState>& states = lifted.trajectories[0].states;
  EXPECT_FALSE(states[10].moving);
  EXPECT_TRUE(states[37].moving);
  EXPECT_FALSE(states[65].moving);
  EXPECT_LT(staged.worst_error(lifted.trajectories[0]), 0.1);
}

TEST(Lifting, MissesLostPosesAndFlickeringLabelsLeaveOneTrajectory) {
  StagedClip staged{.camera = dashboard_driving, .things = {staged_travelling("car", usual_box("car", 15, 3, 0), 7)}};
  staged.shoot();
  for (int i = 0; i < staged.frames; i += 4) staged.clip.frames[i].rectangles[0].label = "truck";
  for (int i = 10; i < 18; ++i) staged.clip.frames[i].rectangles.clear();
  for (int i = 25; i < 28; ++i) staged.path[i].reset();
  const Lifted lifted = staged.lift();
  ASSERT_EQ(lifted.trajectories.size(), 1);
  EXPECT_EQ(lifted.trajectories[0].label, "car");
  ASSERT_EQ(lifted.trajectories[0].states.size(), staged.frames);
  for (int i = 0; i < staged.frames; ++i) EXPECT_EQ(lifted.trajectories[0].states[i].frame, i);
  EXPECT_LT(staged.worst_error(lifted.trajectories[0]), 0.8);
}

TEST(Lifting, PeopleWhoCrossKeepTheirTrajectories) {
  StagedClip staged{.camera = dashboard_standing,
                    .things = {staged_travelling("person", usual_box("person", 8, -2.5, std::numbers::pi / 2), 1.3),
                               staged_travelling("person", usual_box("person", 9, 2.5, -std::numbers::pi / 2), 1.3)}};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 2);
  for (const Trajectory& trajectory : lifted.trajectories)
    EXPECT_LT(staged.worst_error(trajectory, trajectory.states[0].box.position.y() < 0 ? 0 : 1), 0.4);
}

TEST(Lifting, BriefUnsureAndBrokenRectanglesAreDropped) {
  StagedClip staged{.camera = dashboard_standing};
  staged.shoot();
  for (ClipFrame& frame : staged.clip.frames)
    frame.rectangles = {{"car", 0.1, 100, 250, 200, 320}, {"car", 0.9, 500, 300, 400, 200}, {"car", 0.9, NAN, 0, 9, 9}};
  staged.clip.frames[5].rectangles.push_back({"person", 0.99, 700, 200, 740, 320});
  EXPECT_TRUE(staged.lift().trajectories.empty());
  staged.path.pop_back();
  EXPECT_THROW(staged.lift(), Error);
}

TEST(Lifting, ALongTrackFarFromTheOriginIsFollowedThroughout) {
  constexpr double kEast = 4e6;
  const auto ahead = [](double s) { return usual_box("car", kEast + 15 + 5 * s + 3 * std::sin(0.2 * s), 3, 0); };
  StagedClip staged{.camera =
                        [](double s) {
                          return staged_camera({kEast + 5 * s, 0, 1.6});
                        },
                    .things = {{"car", ahead}},
                    .frames = 600};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 1);
  EXPECT_EQ(moving_states(lifted.trajectories[0]), staged.frames);
  EXPECT_LT(staged.worst_error(lifted.trajectories[0]), 0.8);
}

TEST(Lifting, AlignmentRemovesTheErrorThatTheSizePriorLeaves) {
  StagedClip staged{.camera = dashboard_driving,
                    .things = {staged_travelling("car", usual_box("car", 15, 3, 0, 0.85), 6)},
                    .stereo = true};
  staged.shoot();
  for (const char* method : {"boxes", "adjusted", "kinematic"})
    EXPECT_THAT(staged.worst_error(staged.lift(method).trajectories.at(0)),
                testing::AllOf(testing::Gt(1), testing::Lt(6)))
        << method;
  EXPECT_LT(staged.worst_error(staged.lift("aligned").trajectories.at(0)), 0.4);
}

Pose robot_standing(double /*seconds*/) { return staged_camera({0, 0, 1.4}, 0, 0.3); }

TEST(Lifting, AChairWhoseRectangleShrinksAndGrowsRests) {
  for (const bool stereo : {false, true}) {
    StagedClip staged{.camera = robot_passing,
                      .things = {staged_at_rest("chair", usual_box("chair", 3, 0, 0))},
                      .noise_px = 3,
                      .stereo = stereo};
    staged.shoot();
    for (int i = 0; i < staged.frames; ++i) {
      Rectangle& rectangle = staged.clip.frames[i].rectangles.at(0);
      rectangle.bottom -= 0.55 * std::sin(std::numbers::pi * i / staged.frames) * (rectangle.bottom - rectangle.top);
    }
    const Lifted lifted = staged.lift();
    ASSERT_EQ(lifted.trajectories.size(), 1);
    EXPECT_EQ(moving_states(lifted.trajectories[0]), 0);
    EXPECT_LT(staged.worst_error(lifted.trajectories[0]), 0.4);
  }
}

TEST(Lifting, PushedThingsMoveIfTheyLeaveTheirPlaceOrTheirFeaturesMove) {
  const auto nudged = [](double s) { return usual_box("chair", 3, 0.3 * std::clamp(s - 1.5, 0.0, 1.0), 0); };
  for (StagedClip staged :
       {StagedClip{.camera = robot_passing, .things = {staged_travelling("cart", usual_box("cart", 4, 1, -1.5), 0.5)}},
        StagedClip{.camera = robot_standing, .things = {staged_travelling("cart", usual_box("cart", 3, 0, 0), 0.5)}},
        StagedClip{.camera = robot_standing, .things = {{"chair", nudged}}, .stereo = true}}) {
    const Lifted lifted = staged.shoot().lift();
    ASSERT_EQ(lifted.trajectories.size(), 1);
    EXPECT_TRUE(lifted.trajectories[0].states.at(20).moving);
  }
}

TEST(Lifting, ARectangleThatHopsToANeighbourMovesNothing) {
  const auto hopping = [](double seconds) { return usual_box("chair", 3, seconds < 5 ? 0 : 0.3, 0); };
  StagedClip staged{.camera = robot_standing, .things = {{"chair", hopping}}, .frames = 20, .rate = 2};
  const Lifted lifted = staged.shoot().lift();
  ASSERT_EQ(lifted.trajectories.size(), 2);
  for (const Trajectory& trajectory : lifted.trajectories) EXPECT_EQ(moving_states(trajectory), 0);
}

TEST(Lifting, ACupFoundTwiceOrRenamedIsOneAndItsNeighbourAnother) {
  const auto cup_at = [](double y) { return Cuboid{{1.6, y, 0.8}, object_kind("cup").size, 0}; };
  StagedClip staged{.camera = robot_passing,
                    .things = {staged_at_rest("cup", cup_at(0)), staged_at_rest("cup", cup_at(0.1)),
                               staged_at_rest("cup", cup_at(0.01))},
                    .frames = 50};
  staged.shoot();
  for (int i = 15; i < staged.frames; ++i) {
    std::vector<Rectangle>& rectangles = staged.clip.frames[i].rectangles;
    rectangles.resize(i < 33 ? 0 : 2);
    if (i >= 38) rectangles[0].label = "glass";
  }
  const Lifted lifted = staged.lift();
  EXPECT_EQ(lifted.trajectories.size(), 4);
  const std::vector<Trajectory> joined = reunite(lifted.trajectories, staged.path);
  ASSERT_EQ(joined.size(), 2);
  for (const Trajectory& trajectory : joined) {
    EXPECT_EQ(trajectory.states.size(), staged.frames);
    EXPECT_LT(std::min(staged.worst_error(trajectory, 0), staged.worst_error(trajectory, 1)), 0.06);
  }
}

TEST(Lifting, AChairBehindATableIsPlacedByItsDepthOrNotAtAll) {
  StagedClip staged{
      .camera = robot_standing, .things = {staged_at_rest("chair", usual_box("chair", 2.5, 0.5, 0))}, .stereo = true};
  staged.shoot();
  for (int i = 0; i < staged.frames; ++i) {
    Rectangle& rectangle = staged.clip.frames[i].rectangles.at(0);
    rectangle.bottom -= 0.65 * (rectangle.bottom - rectangle.top);
    std::erase_if(staged.features[i][0], [&](const Keypoint& feature) { return feature.pixel.y() > rectangle.bottom; });
  }
  EXPECT_LT(staged.worst_error(staged.lift().trajectories.at(0)), 0.3);
  staged.features.clear();
  const Lifted lifted = staged.lift();
  EXPECT_TRUE(lifted.trajectories.empty());
  EXPECT_EQ(lifted.warnings.size(), 1);
}

TEST(Lifting, APictureOfACarIsNotPlacedBehindTheWallThatItHangsOn) {
  StagedClip staged{
      .camera = dashboard_standing, .things = {staged_at_rest("car", usual_box("car", 15, 1, 0))}, .stereo = true};
  for (auto& frame : staged.shoot().features)
    for (Keypoint& feature : frame[0]) feature.depth = 2;
  const Lifted lifted = staged.lift();
  EXPECT_TRUE(lifted.trajectories.empty());
  EXPECT_EQ(lifted.warnings.size(), 1);
}

}  // namespace
}  // namespace lastseen
