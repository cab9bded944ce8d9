#include "perception/motion/odometry/odometry.h"

#include <gmock/gmock.h>

#include <functional>

#include "core/error.h"
#include "core/random.h"
#include "tools/simulator/footage.h"

namespace lastseen {

namespace {

/// Simulated frames, and what an odometer is told of them: at first the images and the first pose.
struct FilmedClip {
  explicit FilmedClip(sim::Footage footage, int frames = 12) {
    footage.frames = frames;
    clip = clip_of(footage);
    for (int frame = 0; frame < frames; ++frame) {
      truth.push_back(film(footage, frame));
      images.push_back({truth.back().left, truth.back().right, truth.back().depth});
    }
    given.resize(frames);
    give({0});
  }

  void give(const std::vector<int>& frames) {
    for (const int frame : frames) given[frame] = truth[frame].map_from_camera;
  }

  void give_all(const std::function<Pose(Pose)>& change) {
    for (std::size_t frame = 0; frame < truth.size(); ++frame) given[frame] = change(truth[frame].map_from_camera);
  }

  Odometry run(const MotionOptions& options = {}) const {
    Odometer odometer(clip, options);
    for (std::size_t frame = 0; frame < truth.size(); ++frame)
      odometer.add(images[frame], given[frame], detected ? truth[frame].rectangles() : std::vector<Rectangle>());
    return odometer.finish();
  }

  /// Infinite without a pose.
  double error_at(const Odometry& odometry, int frame) const {
    const std::optional<Pose>& pose = odometry.path[frame];
    return pose ? (pose->translation() - truth[frame].map_from_camera.translation()).norm() : HUGE_VAL;
  }

  double worst_error(const Odometry& odometry) const {
    double worst = 0;
    for (int frame = 0; frame < std::ssize(truth); ++frame) worst = std::max(worst, error_at(odometry, frame));
    return worst;
  }

  /// One mover must follow the prop through every frame.
  void expect_mover(const Odometry& odometry, int prop, double metres, double metres_a_second) const {
    const auto offset = [&](const ObjectState& state) {
      return (state.box.position - truth[state.frame].objects[prop].box.position).head<2>().norm();
    };
    ASSERT_FALSE(odometry.movers.empty());
    const Trajectory& mover =
        *std::ranges::min_element(odometry.movers, {}, [&](const Trajectory& one) { return offset(one.states[0]); });
    EXPECT_EQ(mover.basis, Trajectory::Basis::kMotion);
    EXPECT_EQ(mover.states.size(), truth.size());
    for (const ObjectState& state : mover.states) {
      const sim::TrueObject& object = truth[state.frame].objects[prop];
      EXPECT_TRUE(state.moving);
      EXPECT_LT(offset(state), metres);
      EXPECT_LT((state.velocity - object.velocity).norm(), metres_a_second);
      EXPECT_NEAR(state.box.yaw, object.box.yaw, 0.2);
    }
  }

  Clip clip;
  std::vector<sim::FootageFrame> truth;
  std::vector<FrameImages> images;
  CameraPath given;
  bool detected = false;
};

FilmedClip filmed_street() {
  static const FilmedClip street(sim::street_footage(1));
  return street;
}

FilmedClip filmed_single_camera() {
  FilmedClip street = filmed_street();
  for (FrameImages& images : street.images) images.right = {};
  return street;
}

auto only_warning(const std::string& code, const std::string& words) {
  return testing::ElementsAre(testing::AllOf(testing::Field(&Warning::code, code),
                                             testing::Field(&Warning::detail, testing::HasSubstr(words))));
}

TEST(Odometry, StereoFollowsTheCameraACarAndACyclistButNotParkedCars) {
  const FilmedClip street = filmed_street();
  const Odometry odometry = street.run();
  EXPECT_LT(street.worst_error(odometry), 0.05);
  EXPECT_TRUE(odometry.warnings.empty());
  EXPECT_EQ(odometry.movers.size(), 2U);
  street.expect_mover(odometry, 0, 0.7, 0.6);
  street.expect_mover(odometry, 1, 0.7, 0.6);
}

TEST(Odometry, DepthFollowsTheCameraAndASlowPerson) {
  sim::Footage footage = sim::room_footage(1);
  footage.props[0].drive.speed = 0.3;
  footage.frames_per_second = 30;
  const FilmedClip room(footage, 24);
  const Odometry odometry = room.run();
  EXPECT_LT(room.worst_error(odometry), 0.015);
  EXPECT_EQ(odometry.movers.size(), 1U);
  room.expect_mover(odometry, 0, 0.2, 0.1);
}

TEST(Odometry, AThingMovesOnlyUntilItStops) {
  sim::Footage footage = sim::room_footage(2);
  footage.props[0].drive.until_s = 0.7;
  const Odometry odometry = FilmedClip(footage, 24).run();
  ASSERT_EQ(odometry.movers.size(), 1U);
  EXPECT_TRUE(odometry.movers[0].states.front().moving);
  EXPECT_FALSE(odometry.movers[0].states.back().moving);
}

TEST(Odometry, AMoverThatPassesBehindAPillarStaysOne) {
  sim::Footage footage = sim::room_footage(3);
  footage.drive = {};
  footage.props[0].drive.speed = 1;
  footage.props[0].start.position.y() = -1.1;
  footage.props.push_back({"pillar", {{1.5, 0, 1.3}, {0.2, 0.45, 2.6}}});
  const FilmedClip room(footage, 32);
  const Odometry odometry = room.run();
  EXPECT_EQ(odometry.movers.size(), 1U);
  room.expect_mover(odometry, 0, 0.3, 0.3);
}

TEST(Odometry, GivenPosesAreKeptAndThePathMeetsThemWithoutAJump) {
  FilmedClip street = filmed_street();
  const Pose shifted = Eigen::Translation3d(0, 0.24, 0) * street.truth[10].map_from_camera;
  street.given[0].reset();
  street.give({2});
  street.given[10] = shifted;
  const Odometry odometry = street.run();
  EXPECT_EQ(odometry.path[10].value_or(Pose::Identity()).matrix(), shifted.matrix());
  for (int frame = 0; frame < 12; ++frame)
    EXPECT_NEAR(street.error_at(odometry, frame), 0.03 * std::clamp(frame - 2, 0, 8), 0.025) << frame;
  EXPECT_TRUE(odometry.warnings.empty());
}

TEST(Odometry, PosesInAnotherConventionAreNamed) {
  sim::Footage footage = sim::room_footage(1);
  footage.drive = {1, 0.3};
  FilmedClip room(footage, 10);
  room.give_all([](const Pose& pose) { return pose.inverse(); });
  EXPECT_THAT(room.run().warnings, only_warning("inconsistent", "inverses"));
  room.give_all([](Pose pose) { return pose.rotate(Eigen::Matrix3d{{0, -1, 0}, {0, 0, -1}, {1, 0, 0}}); });
  EXPECT_THAT(room.run().warnings, only_warning("inconsistent", "x forward"));
}

TEST(Odometry, AWrongBaselineIsNamed) {
  FilmedClip street = filmed_street();
  street.give({5, 11});
  street.clip.baseline *= 2;
  EXPECT_THAT(street.run().warnings, only_warning("inconsistent", "baseline"));
}

TEST(Odometry, ASwappedPairIsNamedAndGivesNoPath) {
  FilmedClip street = filmed_street();
  for (FrameImages& images : street.images) std::swap(images.left, images.right);
  const Odometry odometry = street.run();
  EXPECT_THAT(odometry.warnings, only_warning("swapped_pair", "left camera"));
  EXPECT_FALSE(odometry.path[1]);
}

TEST(Odometry, AnUnrectifiedPairIsNamed) {
  FilmedClip street = filmed_street();
  for (FrameImages& images : street.images)
    std::rotate(images.right.pixels.begin(), images.right.pixels.begin() + 4 * images.right.width,
                images.right.pixels.end());
  EXPECT_THAT(street.run().warnings, only_warning("unrectified_pair", "4.0 pixels"));
}

TEST(Odometry, BlankFramesHaveNoPoseAndAreBridged) {
  FilmedClip street = filmed_street();
  for (const int frame : {5, 6}) std::ranges::fill(street.images[frame].left.pixels, 3);
  const Odometry odometry = street.run();
  EXPECT_THAT(odometry.warnings, only_warning("blank_frames", "frames 5-6"));
  EXPECT_FALSE(odometry.path[5] || odometry.path[6]);
  EXPECT_LT(street.error_at(odometry, 11), 0.1);
}

TEST(Odometry, AfterACutOnlyAGivenPoseBringsThePathBack) {
  FilmedClip street = filmed_street();
  const FilmedClip other(sim::street_footage(2), 6);
  std::ranges::copy(other.images, street.images.begin() + 6);
  std::ranges::copy(other.truth, street.truth.begin() + 6);
  const Odometry lost = street.run();
  EXPECT_THAT(lost.warnings, only_warning("lost_track", "frames 6-11"));
  street.give({8});
  const Odometry found = street.run();
  EXPECT_FALSE(found.path[7]);
  EXPECT_LT(street.error_at(found, 11), 0.05);
}

TEST(Odometry, FramesWithoutImagesKeepTheirGivenPose) {
  FilmedClip street = filmed_street();
  street.images[3] = street.images[7] = {};
  street.give({3});
  const Odometry odometry = street.run();
  EXPECT_EQ(street.error_at(odometry, 3), 0);
  EXPECT_FALSE(odometry.path[7]);
  EXPECT_LT(street.error_at(odometry, 11), 0.1);
}

TEST(Odometry, MasksKeepALorryThatFillsTheViewFromTakingThePath) {
  sim::Footage footage = sim::street_footage(1);
  footage.props = {{"truck", {{8, 0, 2}, {6, 4.6, 4}}, {5}}};
  FilmedClip street(footage, 6);
  street.detected = true;
  EXPECT_LT(street.worst_error(street.run()), 0.1);
  EXPECT_GT(street.worst_error(street.run({.mask_rectangles = false})), 1);
}

TEST(Odometry, LabelsLeaveOutMoversWithoutARectangle) {
  FilmedClip street = filmed_street();
  street.detected = true;
  for (sim::FootageFrame& frame : street.truth) frame.objects[0].rectangle.reset();
  const Odometry odometry = street.run({.labels = true});
  EXPECT_EQ(odometry.movers.size(), 1U);
  street.expect_mover(odometry, 1, 0.7, 0.6);
}

TEST(Odometry, FeaturesInARectangleHaveItsDepth) {
  FilmedClip street = filmed_street();
  street.detected = true;
  const Odometry odometry = street.run();
  ASSERT_EQ(odometry.features[4].size(), street.truth[4].rectangles().size());
  const Cuboid& car = street.truth[4].objects[0].box;
  const double depth = (street.truth[4].map_from_camera.inverse() * car.position).z();
  const auto on_car = [&](const Keypoint& keypoint) { return std::abs(keypoint.depth - depth) < 0.6 * car.size.x(); };
  EXPECT_GT(std::ranges::count_if(odometry.features[4][0], on_car), 20);
}

TEST(Odometry, ASingleCameraIsCarriedBetweenAndBeyondGivenPoses) {
  FilmedClip street = filmed_single_camera();
  street.give({4});
  const Odometry odometry = street.run();
  EXPECT_LT(street.worst_error(odometry), 0.15);
  EXPECT_TRUE(odometry.movers.empty());
  EXPECT_TRUE(odometry.warnings.empty());
}

TEST(Odometry, ASingleCameraWithOnePoseHasNoScale) {
  FilmedClip street = filmed_single_camera();
  street.detected = true;
  const Odometry odometry = street.run();
  EXPECT_THAT(odometry.warnings, only_warning("no_scale", "frames 1-11"));
  ASSERT_FALSE(odometry.features[5][0].empty());
  EXPECT_EQ(odometry.features[5][0][0].depth, 0);
}

TEST(Odometry, ASingleCameraThatStandsKeepsItsPose) {
  sim::Footage footage = sim::room_footage(1);
  footage.has_depth = false;
  footage.drive = {};
  const FilmedClip room(footage, 8);
  EXPECT_LT(room.worst_error(room.run()), 1e-9);
}

TEST(Odometry, ASingleCameraNoticesPosesThatContradictIt) {
  FilmedClip street = filmed_single_camera();
  street.give({4, 8});
  for (std::optional<Pose>& pose : street.given)
    if (pose) pose = pose->inverse();
  EXPECT_THAT(street.run().warnings, testing::Contains(testing::Field(&Warning::code, "inconsistent")));
}

TEST(Odometry, NoiseAndTinyImagesGiveNoMotion) {
  for (const int side : {1, 12, 200}) {
    sim::Footage footage = sim::street_footage(1);
    footage.camera.width = footage.camera.height = side;
    FilmedClip street(footage, 6);
    Random random(1);
    for (FrameImages& images : street.images)
      for (GreyImage* image : {&images.left, &images.right})
        std::ranges::generate(image->pixels, [&] { return random.below(40); });
    const Odometry odometry = street.run();
    EXPECT_EQ(std::ranges::count(odometry.path, true, &std::optional<Pose>::has_value), 1);
    EXPECT_FALSE(odometry.warnings.empty());
  }
}

TEST(Odometry, AnImageOfAnotherSizeIsRefused) {
  Odometer odometer(clip_of(sim::street_footage(1)), {});
  EXPECT_THROW(odometer.add({.left = GreyImage(10, 10)}, std::nullopt, {}), Error);
}

}  // namespace

}  // namespace lastseen
