#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "perception/motion/known/edge_model.h"
#include "perception/motion/pipeline.h"
#include "tools/simulator/desk.h"

namespace lastseen {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

/// The box alone, or with the lobed thing.
sim::Desk short_desk(int frames, int objects) {
  sim::Desk desk = sim::desk_scene(2);
  desk.frames = frames;
  desk.objects.resize(objects);
  return desk;
}

ClipReader desk_reader(const sim::Desk& desk) {
  ClipReader reader{[desk](const ImageFile& file) { return sim::film(desk, std::stoi(file.name)).grey; },
                    [desk](const ImageFile& file) { return sim::film(desk, std::stoi(file.name)).depth; }};
  for (const sim::DeskObject& object : desk.objects) reader.known.push_back(object.model);
  return reader;
}

ClipResult follow_desk(const sim::Desk& desk, const Clip& clip, const KnownOptions& options = {}) {
  return follow_clip(clip, desk_reader(desk), {.known = options});
}

Clip with_drifting_poses(const sim::Desk& desk) {
  Clip clip = sim::clip_of(desk);
  const std::vector<Pose> odometry = sim::drifting_odometry(desk);
  for (int frame = 0; frame < desk.frames; ++frame) clip.frames[frame].map_from_camera = odometry[frame];
  return clip;
}

/// Infinite if a frame has no pose.
double worst_camera_m(const sim::Desk& desk, const CameraPath& path) {
  double worst = 0;
  for (int frame = 0; frame < desk.frames; ++frame) {
    const std::optional<Pose>& pose = path[frame];
    if (!pose) return std::numeric_limits<double>::infinity();
    worst = std::max(worst, (pose->translation() - sim::camera_on(desk, frame).translation()).norm());
  }
  return worst;
}

/// Of the object in the last frame.
double final_error_m(const sim::Desk& desk, const ClipResult& result, int object) {
  const Trajectory& trajectory = result.trajectories.at(object);
  EXPECT_EQ(trajectory.states.back().frame, desk.frames - 1);
  return (trajectory.poses.back().translation() - sim::object_on(desk, object, desk.frames - 1).translation()).norm();
}

std::vector<std::string> warning_codes(const ClipResult& result) {
  std::vector<std::string> codes;
  for (const Warning& warning : result.warnings) codes.push_back(warning.code);
  return codes;
}

TEST(KnownObjects, GiveASingleCameraItsScale) {
  const sim::Desk desk = short_desk(15, 2);
  const ClipResult result = follow_desk(desk, sim::clip_of(desk));
  EXPECT_THAT(warning_codes(result), IsEmpty());
  EXPECT_LT(worst_camera_m(desk, result.path), 0.01);
  ASSERT_EQ(result.trajectories.size(), 2U);
  EXPECT_LT(final_error_m(desk, result, 0), 0.005);
  EXPECT_LT(final_error_m(desk, result, 1), 0.015);
  const Trajectory& box = result.trajectories[0];
  EXPECT_EQ(box.basis, Trajectory::Basis::kModel);
  EXPECT_EQ(box.label, "box");
  EXPECT_EQ(box.states.size(), 15U);
  EXPECT_LT((box.states[0].box.size - Vec3(0.1, 0.07, 0.09)).norm(), 0.004);
  EXPECT_LT((box.states[0].box.position - desk.objects[0].start * Vec3(0.05, 0.035, 0.045)).norm(), 0.005);
}

TEST(KnownObjects, DepthPinsTheRangeOfARoundThing) {
  sim::Desk desk = short_desk(5, 2);
  desk.has_depth = true;
  EXPECT_LT(final_error_m(desk, follow_desk(desk, sim::clip_of(desk)), 1), 0.002);
}

TEST(KnownObjects, CorrectGivenPosesOnlyIfTheyAreOdometry) {
  const sim::Desk desk = short_desk(25, 1);
  const Clip clip = with_drifting_poses(desk);
  const CameraPath kept = follow_desk(desk, clip).path;
  const std::vector<Pose> given = sim::drifting_odometry(desk);
  for (int frame = 0; frame < desk.frames; ++frame)
    EXPECT_TRUE(kept[frame].value_or(Pose::Identity()).isApprox(given[frame], 1e-12));
  EXPECT_LT(worst_camera_m(desk, follow_desk(desk, clip, {.correct_poses = true}).path),
            worst_camera_m(desk, kept) / 2);
}

TEST(KnownObjects, APushedOneMovesAndDoesNotDragTheCamera) {
  sim::Desk desk = short_desk(30, 2);
  desk.objects[0].pushed = {0.5, 1.5};
  desk.objects[0].push = {0, 0.08, 0};
  const ClipResult result = follow_desk(desk, sim::clip_of(desk));
  EXPECT_LT(worst_camera_m(desk, result.path), 0.04);  // Half of the push.
  EXPECT_LT(final_error_m(desk, result, 0), 0.025);
  const std::vector<ObjectState>& states = result.trajectories.at(0).states;
  EXPECT_TRUE(states[10].moving);
  EXPECT_LT((states[10].velocity - desk.objects[0].push).norm(), 0.03);
  EXPECT_FALSE(states.back().moving);
  EXPECT_TRUE(std::ranges::none_of(result.trajectories.at(1).states, &ObjectState::moving));
}

TEST(KnownObjects, TheBackgroundBridgesACoverAndTheMapPicksTheObjectUp) {
  sim::Desk desk = short_desk(42, 1);
  desk.objects[0].covered = {2, 2.8};
  const ClipResult result = follow_desk(desk, sim::clip_of(desk));
  EXPECT_THAT(warning_codes(result), IsEmpty());
  EXPECT_LT(worst_camera_m(desk, result.path), 0.015);
  EXPECT_LT(final_error_m(desk, result, 0), 0.005);
}

TEST(KnownObjects, OneThatStaysCoveredIsReportedLostAndWhereItStood) {
  sim::Desk desk = short_desk(18, 2);
  desk.objects[1].covered = {0.4, 9};
  const ClipResult result = follow_desk(desk, sim::clip_of(desk));
  EXPECT_THAT(warning_codes(result), ElementsAre("object_lost"));
  EXPECT_LT(final_error_m(desk, result, 1), 0.015);
}

TEST(KnownObjects, BlankFramesHaveNoPoseAndTheRestDo) {
  const sim::Desk desk = short_desk(12, 1);
  ClipReader reader = desk_reader(desk);
  reader.grey = [&, grey = reader.grey](const ImageFile& file) {
    return file.name == "4" ? GreyImage(desk.camera.width, desk.camera.height) : grey(file);
  };
  const ClipResult result = follow_clip(sim::clip_of(desk), reader, {});
  EXPECT_THAT(warning_codes(result), ElementsAre("lost_track"));
  EXPECT_FALSE(result.path[4]);
  EXPECT_TRUE(result.path.back());
}

TEST(KnownObjects, ABoxThatIsNotThereIsNamedInAWarning) {
  const sim::Desk desk = short_desk(6, 2);
  sim::Desk shown = desk;
  shown.objects.erase(shown.objects.begin());
  const ClipResult result =
      follow_clip(sim::clip_of(desk), {desk_reader(shown).grey, {}, {}, desk_reader(desk).known}, {});
  EXPECT_EQ(result.trajectories.size(), 1U);
  ASSERT_THAT(warning_codes(result), ElementsAre("object_not_found"));
  EXPECT_THAT(result.warnings[0].detail, testing::HasSubstr("`box`"));
}

TEST(KnownObjects, AStartingPoseWithTheOtherAxisUpIsMendedWithAWarning) {
  const sim::Desk desk = short_desk(3, 1);
  Clip clip = sim::clip_of(desk);
  clip.known[0].map_from_object = desk.objects[0].start * Eigen::AngleAxisd(std::numbers::pi / 2, Vec3::UnitX());
  const ClipResult result = follow_desk(desk, clip);
  EXPECT_THAT(warning_codes(result), ElementsAre("object_turned"));
  EXPECT_LT(final_error_m(desk, result, 0), 0.005);
}

TEST(KnownObjects, OneFoundLateByItsPictureIsFollowedBackToThePosedFrame) {
  sim::Desk desk = short_desk(8, 1);
  desk.objects[0].model.pictures = {
      {sim::film(desk, 5).grey, desk.camera, sim::camera_on(desk, 5).inverse() * desk.objects[0].start}};
  Clip clip = sim::clip_of(desk);
  clip.known[0].map_from_object.reset();
  // The first search meets a blank image, and the next comes half a second later.
  ClipReader reader = desk_reader(desk);
  reader.grey = [&, grey = reader.grey, first = true](const ImageFile& file) mutable {
    return std::exchange(first, false) ? GreyImage(desk.camera.width, desk.camera.height) : grey(file);
  };
  const ClipResult result = follow_clip(clip, reader, {});
  EXPECT_LT(worst_camera_m(desk, result.path), 0.01);
  EXPECT_EQ(result.trajectories.at(0).states.size(), 8U);
}

TEST(KnownObjects, TwoOfOneModelAreKeptApartFarFromTheOrigin) {
  sim::Desk desk = short_desk(4, 1);
  desk.objects.push_back(desk.objects[0]);
  desk.objects[1].start.translation().y() -= 0.19;
  Clip clip = sim::clip_of(desk);
  const Eigen::Translation3d far(4e5, 5e6, 0);
  clip.frames[0].map_from_camera = far * sim::camera_on(desk, 0);
  for (int i = 0; i < 2; ++i) clip.known[i].map_from_object = far * desk.objects[i].start;
  const ClipResult result = follow_desk(desk, clip);
  for (int i = 0; i < 2; ++i)
    EXPECT_LT((result.trajectories.at(i).poses[0].translation() - far * desk.objects[i].start.translation()).norm(),
              0.006);
}

TEST(KnownObjects, AHugeMeshIsMadeLightAndKeepsItsSize) {
  const Mesh mesh = sim::lobed_mesh(0.06F, 350);
  const known::EdgeModel model(mesh);
  EXPECT_LE(model.mesh.triangles.size(), 12000U);
  EXPECT_LT((model.mesh.bounds().sizes() - mesh.bounds().sizes()).norm(), 0.001);
}

}  // namespace
}  // namespace lastseen
