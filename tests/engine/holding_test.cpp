#include <numbers>

#include "core/convention.h"
#include "tests/support/running_engine.h"

namespace lastseen::test {

class HoldingTest : public testing::Test {
 protected:
  static sim::SimulatedSweep sweep_of(const sim::Bodies& things, double hours,
                                      const std::function<Pose(const Pose&)>& mistake = {}) {
    sim::SimulatedSweep sweep =
        take_sweep(0, things, {.camera = table_rig().camera}, static_cast<std::uint64_t>(hours));
    for (sim::SimulatedFrame& frame : sweep.frames) frame.reported = mistake ? mistake(frame.reported) : frame.reported;
    return sweep;
  }
  static Pose shifted(const Pose& pose) { return Eigen::Translation3d(0.8, 0, 0) * pose; }

  /// Screens that hide the walls and furniture on three sides.
  static sim::Bodies refurnished(sim::Bodies things = {}) {
    things.push_back(sim::box("screen", {0.2F, 3, 2}, {90, 90, 200}).at({1.4F, 2, 0}));
    for (const float y : {1.0F, 3.0F})
      things.push_back(sim::box("screen", {2, 0.2F, 2}, {90, 200, 90}).at({2.2F, y, 0}));
    return things;
  }

  SweepRecord send(double hours, const sim::SimulatedSweep& sweep) {
    engine.send(hours, "kitchen", sweep);
    return record(hours);
  }
  SweepRecord record(double hours) { return engine.ask().sweep(RunningEngine::id_of(hours)); }
  std::size_t events_of(EventKind kind) { return list_events(engine.ask().database(), {.kind = kind}, 0, 100).size(); }

  RunningEngine engine;
  const sim::Body mug = kRedMug.at(sim::table_spots()[1]);
};

TEST_F(HoldingTest, EachUsualMistakeIsNamedWithItsFlagWithOrWithoutAnEarlierSweep) {
  const auto turned = [](const Eigen::Matrix3d& turn) {
    return [turn](const Pose& pose) { return pose * Eigen::Quaterniond(turn); };
  };
  const auto scaled = [](float scale) {
    sim::SimulatedSweep sweep = sweep_of({}, 1);
    for (sim::SimulatedFrame& frame : sweep.frames) {
      for (float& depth : frame.shot.depth.pixels) depth *= scale;
    }
    return sweep;
  };
  const auto reordered = [](PoseConvention::Quaternion order) {
    return [order](const Pose& pose) { return PoseConvention{order}.mended(pose); };
  };
  const std::vector<std::pair<std::string, sim::SimulatedSweep>> cases{
      {"(--invert-poses)", sweep_of({}, 1, [](const Pose& pose) { return pose.inverse(); })},
      {"(--quaternion wxyz)", sweep_of({}, 1, reordered(PoseConvention::Quaternion::kXyzw))},
      {"(--quaternion xyzw)", sweep_of({}, 1, reordered(PoseConvention::Quaternion::kWxyz))},
      {"(--camera-axes opengl)", sweep_of({}, 1, turned(Vec3(1, -1, -1).asDiagonal()))},
      {"(--camera-axes body)", sweep_of({}, 1, turned((Eigen::Matrix3d() << 0, -1, 0, 0, 0, -1, 1, 0, 0).finished()))},
      {"(--up y)",
       sweep_of({}, 1,
                [](const Pose& pose) { return Eigen::AngleAxisd(-std::numbers::pi / 2, Vec3::UnitX()) * pose; })},
      {"(--up -y)", sweep_of({}, 1, [](const Pose& pose) { return upright(-Vec3::UnitY()).inverse() * pose; })},
      {"(--up -z)", sweep_of({}, 1, [](const Pose& pose) { return upright(-Vec3::UnitZ()).inverse() * pose; })},
      {"(--depth-units 256)", scaled(0.256F)},
      {"(--depth-units 5000)", scaled(5)},
      {"next to no readings", scaled(0)}};
  double hours = 0;
  for (const bool first : {true, false}) {
    for (const auto& [advice, sweep] : cases) {
      const SweepRecord held = send(++hours, sweep);
      ASSERT_EQ(held.state(), SweepState::kHeld) << advice << first;
      EXPECT_THAT(held.findings.front().detail, HasSubstr(advice));
    }
    EXPECT_EQ(send(++hours, sweep_of({}, 2)).state(), SweepState::kDone);
  }
  EXPECT_EQ(engine.ask().belief().real_objects(), 0);
}

TEST_F(HoldingTest, CameraThatIsMountedUpsideDownIsNoMistake) {
  sim::SimulatedSweep sweep =
      sweep_of({}, 0, [](const Pose& pose) { return pose * Eigen::AngleAxisd(std::numbers::pi, Vec3::UnitZ()); });
  for (sim::SimulatedFrame& frame : sweep.frames) std::ranges::reverse(frame.shot.depth.pixels);
  EXPECT_EQ(send(0, sweep).state(), SweepState::kDone);
}

TEST_F(HoldingTest, HeldSweepChangesNoBeliefAndSealsNothing) {
  send(0, sweep_of({}, 0));
  send(1, sweep_of({mug}, 1));
  engine.name("mug", 1);
  const auto before = engine.chances("mug", 3);
  EXPECT_EQ(send(2, sweep_of({}, 2, shifted)).state(), SweepState::kHeld);
  EXPECT_EQ(send(1000, sweep_of({}, 3, shifted)).state(), SweepState::kHeld);
  EXPECT_EQ(engine.chances("mug", 3), before);
  EXPECT_THAT(send(4, sweep_of({mug}, 4)).warnings, IsEmpty());
  EXPECT_THAT(engine.detections(4), SizeIs(1));
}

TEST_F(HoldingTest, ShiftedMapIsMeasuredAndRecordingItReleasesTheSweep) {
  send(0, sweep_of({}, 0));
  const std::string advice = send(1, sweep_of({mug}, 1, shifted)).findings.at(0).detail;
  ASSERT_THAT(advice, HasSubstr("--shift="));
  const double shift = std::stod(advice.substr(advice.find("--shift=") + 8));
  EXPECT_NEAR(shift, 0.8, 0.04);
  engine->wait(engine->move_map({"map", "map", hour(0.5), {}, Pose(Eigen::Translation3d(shift, 0, 0))}, {}));
  EXPECT_EQ(record(1).state(), SweepState::kDone);
  EXPECT_THAT(engine.detections(1), SizeIs(1));
}

TEST_F(HoldingTest, BaselineReportsNoFurnitureKeepsKnownThingsAndReleasesLaterSweeps) {
  send(0, sweep_of({}, 0));
  send(1, sweep_of({mug}, 1));
  engine.name("mug", 1);
  ASSERT_EQ(send(2, sweep_of(refurnished({mug}), 2)).state(), SweepState::kHeld);
  ASSERT_EQ(send(3, sweep_of(refurnished(), 3)).state(), SweepState::kHeld);
  engine->wait(engine->accept_sweep(RunningEngine::id_of(2), true));
  EXPECT_EQ(record(3).state(), SweepState::kDone);
  EXPECT_EQ(engine.ask().belief().real_objects(), 1);
  EXPECT_THAT(engine.events("mug"), ElementsAre(EventKind::kAppeared, EventKind::kMissing));

  engine->wait(engine->discard_sweep(RunningEngine::id_of(2)));
  EXPECT_EQ(record(2).state(), SweepState::kDiscarded);
  EXPECT_EQ(record(3).state(), SweepState::kHeld);
  EXPECT_GT(engine.chances("mug", 3)["kitchen"], 0.8);
  EXPECT_THAT(error_of([&] { engine->accept_sweep(RunningEngine::id_of(1)); }), HasSubstr("is not held"));
}

TEST_F(HoldingTest, StuckLocationRaisesOneEventHoweverOftenItIsReplayed) {
  send(1, sweep_of({}, 1));
  for (const double hours : {2, 3}) send(hours, sweep_of(refurnished(), hours));
  EXPECT_EQ(events_of(EventKind::kStuck), 0);
  EXPECT_THAT(send(4, sweep_of(refurnished(), 4)).findings.back().detail, HasSubstr("agree with each other"));
  send(5, sweep_of(refurnished(), 5));
  send(0, sweep_of({}, 0));
  EXPECT_EQ(events_of(EventKind::kStuck), 1);
  EXPECT_EQ(record(5).state(), SweepState::kHeld);
}

TEST_F(HoldingTest, OnlySweepsThatAgreeTakeOverInWhateverOrderTheyCome) {
  engine.options.changes.take_over_after = 3;
  engine.restart();
  for (const double hours : {6, 4, 0, 5, 2, 3, 1})
    send(hours, sweep_of(hours > 2 ? refurnished() : sim::Bodies(), hours, [&](const Pose& pose) {
           return Eigen::Translation3d(hours == 1 ? 0.6 : 0, hours == 2 ? 0.7 : 0, 0) * pose;
         }));
  for (const double hours : {1, 2, 3, 4}) EXPECT_EQ(record(hours).state(), SweepState::kHeld) << hours;
  EXPECT_EQ(record(5).findings.at(0).code, "new_baseline");
  EXPECT_THAT(record(6).findings, IsEmpty());
  EXPECT_TRUE(has_event(engine.ask().database(), EventKind::kNewBaseline, record(5).number));

  engine->wait(engine->discard_sweep(RunningEngine::id_of(4)));
  EXPECT_EQ(record(5).state(), SweepState::kHeld);
  EXPECT_EQ(record(6).findings.at(0).code, "new_baseline");
}

TEST_F(HoldingTest, SweepOutsideTheOutlineIsHeldUntilThatIsPutRight) {
  engine->wait(engine->put_outline("kitchen", {}, {{20, 0}, {25, 0}, {25, 4}, {20, 4}}));
  EXPECT_THAT(send(0, sweep_of({}, 0)).findings.at(0).detail, HasSubstr("outside the location's outline"));
  engine->wait(engine->put_outline("kitchen", {}, {{0, 0}, {5, 0}, {5, 4}, {0, 4}}));
  EXPECT_EQ(record(0).state(), SweepState::kDone);
}

}  // namespace lastseen::test
